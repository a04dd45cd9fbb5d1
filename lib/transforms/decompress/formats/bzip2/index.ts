import { ByteReader } from "../../../../bytes/byte-reader.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import { checkWindow, corrupt, type DecodeLimits, type Decoder } from "../../codec.ts";
import { BitReader } from "./bit-reader.ts";
import { MAX_HEADER_BYTES, readBlockHeader } from "./block-header.ts";
import { BlockOutput } from "./block-output.ts";
import { BlockSymbols, MAX_GROUP_BYTES } from "./block-symbols.ts";

const SIGNATURE = "BZh";
const BLOCK_MARK = 0x314159265359;
const END_MARK = 0x177245385090;
const BLOCK_BYTES_PER_LEVEL = 100_000;

export const decode: Decoder = async function* (input: Bytes, limits: DecodeLimits): Bytes {
  const reader = new ByteReader(input);
  try {
    const bits = new BitReader(reader);
    const symbols = new BlockSymbols();
    const output = new BlockOutput();
    do yield* decodeStream(bits, symbols, output, limits);
    while (await hasAnotherStream(bits));
  } finally {
    await reader.close();
  }
};

async function* decodeStream(bits: BitReader, symbols: BlockSymbols, output: BlockOutput, limits: DecodeLimits): Bytes {
  await bits.fill(MAX_HEADER_BYTES);
  const blockBytes = readBlockSize(bits);
  checkWindow("bzip2", blockBytes, limits);
  let streamCrc = 0;
  while (startsBlock(bits)) {
    const header = readBlockHeader(bits);
    symbols.begin(header, blockBytes);
    while (!symbols.readAvailable(bits)) await bits.fill(MAX_GROUP_BYTES);
    output.begin(symbols.unsort(), header.origin);
    while (!output.done) yield output.next();
    if (output.crc !== header.crc) throw corrupt("bzip2", "a block's checksum does not match");
    streamCrc = ((streamCrc << 1) | (streamCrc >>> 31)) ^ header.crc;
    await bits.fill(MAX_HEADER_BYTES);
  }
  if (bits.readInt32() !== streamCrc) throw corrupt("bzip2", "the stream's checksum does not match");
  bits.alignToByte();
}

function readBlockSize(bits: BitReader): number {
  for (const letter of SIGNATURE) {
    if (bits.read(8) !== letter.charCodeAt(0)) throw corrupt("bzip2", "it has bytes that are not a bzip2 stream");
  }
  const level = bits.read(8) - "0".charCodeAt(0);
  if (level < 1 || level > 9) throw corrupt("bzip2", "its block size is invalid");
  return level * BLOCK_BYTES_PER_LEVEL;
}

function startsBlock(bits: BitReader): boolean {
  const mark = bits.read(24) * 2 ** 24 + bits.read(24);
  if (mark !== BLOCK_MARK && mark !== END_MARK) throw corrupt("bzip2", "a block's signature is invalid");
  return mark === BLOCK_MARK;
}

/** Zeros may pad the very end, as tape blocking leaves them. */
async function hasAnotherStream(bits: BitReader): Promise<boolean> {
  await bits.fill(1);
  if (bits.available > 0 && bits.peek() >>> 24 !== 0) return true;
  while (bits.available > 0) {
    if (bits.read(8) !== 0) throw corrupt("bzip2", "it has trailing bytes after zero padding");
    if (bits.available === 0) await bits.fill(1);
  }
  return false;
}
