import type { Input } from "../../../../api/transform.ts";
import { asBuffer, type ByteSpan, type Bytes, bytesOf, collect } from "../../../../bytes/bytes.ts";
import { corrupt, unsupported } from "../../codec.ts";

/** Room for the end records and the longest comment, and about 64 KiB of trailing bytes besides. */
const TAIL_BYTES = 128 * 1024;
const END = "PK\x05\x06";
const END_BYTES = 22;
const ZIP64_END = "PK\x06\x06";
const ZIP64_END_BYTES = 56;
const ZIP64_LOCATOR = "PK\x06\x07";
const ZIP64_LOCATOR_BYTES = 20;
const SPLIT_MARKER = "PK\x07\x08";
export const LOCAL_HEADER = "PK\x03\x04";

export interface Archive {
  directory: ByteSpan;
  /** Without Zip64, some programs let this wrap round at 65,536. */
  entryCount: number;
  /** Bytes in front, such as a self-extractor, that the archive's offsets do not count. */
  leadingBytes: number;
  range(start: number, end: number): Bytes;
}

interface EndRecord {
  /** Where in the tail the end records start, which is where the directory stops. */
  start: number;
  /** Where in the tail the comment stops. */
  end: number;
  isSplit: boolean;
  entryCount: number;
  directorySize: number;
  directoryOffset: number;
}

export function hasSignature(bytes: Buffer, signature: string, at: number = 0): boolean {
  return at >= 0 && bytes.toString("latin1", at, at + signature.length) === signature;
}

export function readUInt64(bytes: Buffer, at: number): number {
  return Number(bytes.readBigUInt64LE(at));
}

/** Finds the central directory from the archive's tail, and keeps the tail to answer the ranges that lie in it. */
export async function openArchive(input: Input): Promise<Archive> {
  const size = await input.measure();
  const tailStart = Math.max(0, size - TAIL_BYTES);
  const tail = size === 0 ? Buffer.alloc(0) : await collect(input.range(tailStart, size));
  const startsWith = async (signature: string): Promise<boolean> =>
    hasSignature(tailStart === 0 ? tail : asBuffer(await input.peek(signature.length)), signature);

  const record = findEndRecord(tail, tailStart);
  if (record ? record.isSplit : await startsWith(SPLIT_MARKER))
    throw unsupported("ZIP", "splitting into several files");
  if (!record) throw corrupt("ZIP", "it has no central directory, so it is truncated or not an archive");

  const end = tailStart + record.start;
  const start = end - record.directorySize;
  const leadingBytes = start - record.directoryOffset;
  // An archive cut off after a ZIP stored inside it ends with that ZIP's directory, which must not pass for its own.
  if ((leadingBytes > 0 && (await startsWith(LOCAL_HEADER))) || hasSignature(tail, LOCAL_HEADER, record.end))
    throw corrupt("ZIP", "its directory does not cover it, so it is truncated, damaged or several archives joined");

  const range = (from: number, to: number): Bytes =>
    from >= tailStart || from === to ? bytesOf(tail.subarray(from - tailStart, to - tailStart)) : input.range(from, to);
  return { directory: { start, end }, entryCount: record.entryCount, leadingBytes, range };
}

/** The last record that makes sense: a comment or trailing bytes may hold the signature too. */
function findEndRecord(tail: Buffer, tailStart: number): EndRecord | undefined {
  for (let at = tail.length - END_BYTES; at >= 0; at--) {
    at = tail.lastIndexOf(END, at, "latin1");
    if (at < 0) break;
    const end = at + END_BYTES + tail.readUInt16LE(at + 20);
    if (end > tail.length) continue;
    const record = { ...(readZip64Fields(tail, at) ?? readFields(tail, at)), end };
    const spansFiles = record.isSplit && end === tail.length;
    if (spansFiles || record.directoryOffset + record.directorySize <= tailStart + record.start) return record;
  }
  return undefined;
}

function readFields(tail: Buffer, start: number): Omit<EndRecord, "end"> {
  return {
    start,
    isSplit: tail.readUInt16LE(start + 4) !== 0,
    entryCount: tail.readUInt16LE(start + 10),
    directorySize: tail.readUInt32LE(start + 12),
    directoryOffset: tail.readUInt32LE(start + 16),
  };
}

/** The record that ends at its locator, whose own offset is wrong when there are leading bytes. */
function findZip64Record(tail: Buffer, locator: number): number | undefined {
  for (let at = locator - ZIP64_END_BYTES; at >= 0; at--) {
    at = tail.lastIndexOf(ZIP64_END, at, "latin1");
    // Its size counts what follows the size itself, extensible data included.
    if (at >= 0 && (at + 12 + readUInt64(tail, at + 4) === locator || at + ZIP64_END_BYTES === locator)) return at;
  }
  return undefined;
}

function readZip64Fields(tail: Buffer, endAt: number): Omit<EndRecord, "end"> | undefined {
  const locator = endAt - ZIP64_LOCATOR_BYTES;
  const start = hasSignature(tail, ZIP64_LOCATOR, locator) ? findZip64Record(tail, locator) : undefined;
  if (start === undefined) return undefined;
  return {
    start,
    isSplit: tail.readUInt32LE(start + 16) !== 0,
    entryCount: readUInt64(tail, start + 32),
    directorySize: readUInt64(tail, start + 40),
    directoryOffset: readUInt64(tail, start + 48),
  };
}
