import { crc32 } from "node:zlib";
import type { ByteReader } from "../../../../bytes/byte-reader.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import { checkWindow, corrupt, type DecodeLimits, truncated, unsupported } from "../../codec.ts";
import { readExactly } from "../../read-exactly.ts";

const MAGIC = Buffer.from("fd377a585a00", "hex");
const STREAM_HEADER_BYTES = 12;
const STREAM_FOOTER_BYTES = 12;
const CRC_BYTES = 4;
/** The length of each check that the engine verifies: none, CRC32 and CRC64. */
const CHECK_BYTES: Readonly<Record<number, number>> = { 0: 0, 1: 4, 4: 8 };
const SHA_256 = 10;
const LZMA2 = 0x21;
const DELTA = 3;
const ENGINE_DICTIONARY_BYTES = 64 * 2 ** 20;

/**
 * The file's own bytes, less stream padding, each header looked at before the engine sees it. The engine would
 * allocate any block's dictionary unasked, and has one error code for everything that it lacks.
 */
export async function* vettedStreams(reader: ByteReader, limits: DecodeLimits): Bytes {
  do {
    const { header, checkBytes } = await readStreamHeader(reader);
    yield header;
    let blocks = 0;
    for (; (await peekByte(reader)) !== 0; blocks++) yield* block(reader, checkBytes, limits);
    yield* index(reader, blocks);
    yield await readExactly("xz", reader, STREAM_FOOTER_BYTES);
    await skipStreamPadding(reader);
  } while (!(await reader.atEnd()));
}

async function readStreamHeader(reader: ByteReader): Promise<{ header: Buffer; checkBytes: number }> {
  const start = await reader.peek(MAGIC.length);
  if (!start.equals(MAGIC.subarray(0, start.length)))
    throw corrupt("xz", reader.position === 0 ? "it does not start with an xz header" : "other data follows its end");
  const header = await readExactly("xz", reader, STREAM_HEADER_BYTES);
  verifyHeader(header.subarray(MAGIC.length));
  const check = header.readUInt16BE(MAGIC.length);
  const checkBytes = CHECK_BYTES[check];
  if (checkBytes === undefined) throw unsupported("xz", check === SHA_256 ? "a SHA-256 check" : "an unknown check");
  return { header, checkBytes };
}

async function* block(reader: ByteReader, checkBytes: number, limits: DecodeLimits): Bytes {
  const start = reader.position;
  const header = await readExactly("xz", reader, ((await peekByte(reader)) + 1) * 4);
  verifyHeader(header);
  const dictionaryBytes = dictionarySize(header);
  checkWindow("xz", dictionaryBytes, limits);
  if (dictionaryBytes > ENGINE_DICTIONARY_BYTES) throw unsupported("xz", "a dictionary over 64 MiB");
  yield header;
  while ((await peekByte(reader)) !== 0) yield await readLzma2Chunk(reader);
  yield await readExactly("xz", reader, 1);
  yield await readExactly("xz", reader, paddingAfter(reader.position - start) + checkBytes);
}

function dictionarySize(header: Buffer): number {
  const flags = header.readUInt8(1);
  let at = 2;
  // The compressed and the uncompressed size are both optional.
  for (const hasSize of [flags & 0x40, flags & 0x80]) if (hasSize) at = skipNumber(header, at);
  const [filter, , bits] = header.subarray(at, -CRC_BYTES);
  if (bits === undefined) throw corrupt("xz", "a block header is damaged");
  if (filter !== LZMA2) throw unsupported("xz", filter === DELTA ? "the delta filter" : "a BCJ or custom filter");
  if (bits > 40) throw corrupt("xz", "a block header is damaged");
  return (2 + (bits & 1)) * 2 ** ((bits >> 1) + 11);
}

async function readLzma2Chunk(reader: ByteReader): Promise<Buffer> {
  const control = await peekByte(reader);
  if (control > 2 && control < 0x80) throw corrupt("xz", "its data is damaged");
  const sizeAt = control < 0x80 ? 1 : 3;
  const propertyBytes = control >= 0xc0 ? 1 : 0;
  const header = await readExactly("xz", reader, sizeAt + 2 + propertyBytes);
  reader.unread(header);
  return readExactly("xz", reader, header.length + header.readUInt16BE(sizeAt) + 1);
}

/** After its marker, an index holds the count of blocks and two sizes for each. */
async function* index(reader: ByteReader, blocks: number): Bytes {
  const start = reader.position;
  yield await readExactly("xz", reader, 1);
  for (let numbers = 1 + 2 * blocks; numbers > 0; ) {
    // Each number takes a byte at least, so this never reads past the last.
    const bytes = await readExactly("xz", reader, Math.min(numbers, 65_536));
    for (const byte of bytes) if (byte < 0x80) numbers--;
    yield bytes;
  }
  yield await readExactly("xz", reader, paddingAfter(reader.position - start) + CRC_BYTES);
}

async function skipStreamPadding(reader: ByteReader): Promise<void> {
  const start = reader.position;
  for await (const chunk of reader.take()) {
    const end = chunk.findIndex((byte) => byte !== 0);
    if (end < 0) continue;
    reader.unread(chunk.subarray(end));
    break;
  }
  if ((reader.position - start) % 4 !== 0) throw corrupt("xz", "its padding is not a multiple of four bytes");
}

function verifyHeader(header: Buffer): void {
  if (crc32(header.subarray(0, -CRC_BYTES)) !== header.readUInt32LE(header.length - CRC_BYTES))
    throw corrupt("xz", "a header does not match its checksum");
}

function skipNumber(bytes: Buffer, start: number): number {
  let at = start;
  while ((bytes[at] ?? 0) >= 0x80) at++;
  return at + 1;
}

function paddingAfter(length: number): number {
  return (4 - (length % 4)) % 4;
}

async function peekByte(reader: ByteReader): Promise<number> {
  const [byte] = await reader.peek(1);
  if (byte === undefined) throw truncated("xz");
  return byte;
}
