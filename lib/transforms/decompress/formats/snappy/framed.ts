// @ts-expect-error: the one-algorithm build has no types of its own, and the package's index bundles every algorithm.
import crc32Build from "hash-wasm/dist/crc32.umd.min.js";
import type { ByteReader } from "../../../../bytes/byte-reader.ts";
import { type Bytes, joinChunks } from "../../../../bytes/bytes.ts";
import { corrupt, unsupported } from "../../codec.ts";
import { readExactly } from "../../read-exactly.ts";
import { decodeBlock } from "./block.ts";
import type { ElementDecoder } from "./elements.ts";

export const FRAMED_SIGNATURE = "\xff\x06\0\0sNaPpY";
const COMPRESSED = 0x00;
const STORED = 0x01;
const FIRST_SKIPPABLE = 0x80;
const IDENTIFIER = 0xff;
const CHECKSUM_BYTES = 4;
const MAX_PLAIN_BYTES = 65_536;
const CASTAGNOLI = 0x82f63b78;

export async function* decodeFramed(reader: ByteReader, elements: ElementDecoder): Bytes {
  const crc32c = await (crc32Build as typeof import("hash-wasm")).createCRC32(CASTAGNOLI);
  while (!(await reader.atEnd())) {
    const header = await readExactly("snappy", reader, 4);
    const type = header.readUInt8();
    const length = header.readUIntLE(1, 3);
    if (type > STORED) {
      await skipChunk(reader, header, type, length);
      continue;
    }
    if (length < CHECKSUM_BYTES) throw corrupt("snappy", "a chunk is too short for its checksum");
    const expected = (await readExactly("snappy", reader, CHECKSUM_BYTES)).readInt32LE();
    const size = length - CHECKSUM_BYTES;
    const plain = await (type === COMPRESSED ? readCompressed(reader, elements, size) : readStored(reader, size));
    const actual = Number.parseInt(crc32c.init().update(plain).digest(), 16);
    if (mask(actual) !== expected) throw corrupt("snappy", "a chunk's checksum does not match");
    if (plain.length > 0) yield plain;
  }
}

async function skipChunk(reader: ByteReader, header: Buffer, type: number, length: number): Promise<void> {
  if (type < FIRST_SKIPPABLE) throw unsupported("snappy", `the reserved chunk type ${type}`);
  const body = await readExactly("snappy", reader, length);
  if (type === IDENTIFIER && Buffer.concat([header, body]).toString("latin1") !== FRAMED_SIGNATURE) {
    throw corrupt("snappy", "a stream identifier is invalid");
  }
}

async function readCompressed(reader: ByteReader, elements: ElementDecoder, size: number): Promise<Buffer> {
  const parts: Uint8Array[] = [];
  let length = 0;
  for await (const part of decodeBlock(reader, elements, size)) {
    length += part.length;
    checkChunkLength(length);
    parts.push(part);
  }
  return joinChunks(parts);
}

function readStored(reader: ByteReader, size: number): Promise<Buffer> {
  checkChunkLength(size);
  return readExactly("snappy", reader, size);
}

function checkChunkLength(length: number): void {
  if (length > MAX_PLAIN_BYTES) throw corrupt("snappy", "a chunk holds more than 64 KiB");
}

function mask(crc: number): number {
  return (((crc >>> 15) | (crc << 17)) + 0xa282ead8) | 0;
}
