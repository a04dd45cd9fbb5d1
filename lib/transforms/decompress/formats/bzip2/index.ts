// The bzip2 decoder. Blocks are read in order, since only decoding one shows where the next starts. Inverting their
// Burrows-Wheeler sort (unsort.ts) takes about half of the time, and is spread over the cores.
import type { ByteReader } from "../../../../bytes/byte-reader.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import { Helpers, inOrder } from "../../../../bytes/spare-cores.ts";
import { corrupt, type Decoder, type Seek } from "../../codec.ts";
import { type WindowMemory, windowedDecoder } from "../../window-memory.ts";
import { BitReader, type LooseBits } from "./bit-reader.ts";
import { MAX_HEADER_BYTES, readBlockHeader } from "./block-header.ts";
import { BlockOutput } from "./block-output.ts";
import { BlockSymbols, MAX_GROUP_BYTES } from "./block-symbols.ts";
import { SCRIPT } from "./generated/helper.ts";
import { type SortedBlock, unsort } from "./unsort.ts";

const SIGNATURE = "BZh";
const BLOCK_MARK = 0x314159265359;
const END_MARK = 0x177245385090;
const BLOCK_BYTES_PER_LEVEL = 100_000;
const MIN_HELPED_BYTES = 64 * 1024;

/** What carries over from one block of a stream to the next. */
interface Stream {
  blockBytes: number;
  crc: number;
}

interface Block {
  text: Uint8Array | Promise<Uint8Array>;
  crc: number;
  /** The restart point that follows it. */
  next: { input: number; state: Buffer };
}

const helpers = new Helpers({ script: SCRIPT, run: unsort, sizeBeforeHelp: 8 });

export const canSeek = (): boolean => true;

export const decode: Decoder = windowedDecoder("bzip2", decodeStreams);

async function* decodeStreams(reader: ByteReader, memory: WindowMemory, { points, from }: Seek): Bytes {
  const block = new BlockOutput();
  let output = 0;
  for await (const { text, crc, next } of inOrder(readBlocks(reader, memory, from), ({ text }) => text)) {
    block.begin(await text);
    while (!block.done) {
      const chunk = block.next();
      output += chunk.length;
      yield chunk;
    }
    if (block.crc !== crc) throw corrupt("bzip2", "a block's checksum does not match");
    const place = { input: next.input, output };
    if (points?.isDue(place)) points.add(place, next.state);
  }
}

async function* readBlocks(reader: ByteReader, memory: WindowMemory, from: Buffer | undefined): AsyncIterable<Block> {
  const bits = new BitReader(reader);
  const symbols = new BlockSymbols();
  let midway = from && (await restore(from, bits));
  do {
    await bits.fill(MAX_HEADER_BYTES);
    const stream = midway ?? { blockBytes: readBlockSize(bits), crc: 0 };
    midway = undefined;
    await memory.admit(stream.blockBytes);
    while (startsBlock(bits)) {
      const { origin, crc, ...codes } = readBlockHeader(bits);
      symbols.begin(codes, stream.blockBytes);
      while (!symbols.readAvailable(bits)) await bits.fill(MAX_GROUP_BYTES);
      const text = textOf({ column: symbols.column, origin });
      stream.crc = ((stream.crc << 1) | (stream.crc >>> 31)) ^ crc;
      yield { text, crc, next: { input: bits.position, state: save(stream, bits) } };
      await bits.fill(MAX_HEADER_BYTES);
    }
    if (bits.readInt32() !== stream.crc) throw corrupt("bzip2", "the stream's checksum does not match");
    bits.alignToByte();
  } while (await hasAnotherStream(bits));
}

function textOf({ column, origin }: SortedBlock): Block["text"] {
  if (origin >= column.length) throw corrupt("bzip2", "a block's starting point is outside it");
  const helped = column.length >= MIN_HELPED_BYTES && helpers.offer(() => ({ column: column.slice(), origin }));
  return helped || unsort({ column, origin });
}

function save({ blockBytes, crc }: Stream, bits: BitReader): Buffer {
  return Buffer.from(JSON.stringify([blockBytes, crc, ...bits.looseBits]));
}

async function restore(state: Buffer, bits: BitReader): Promise<Stream> {
  const [blockBytes, crc, ...looseBits] = JSON.parse(state.toString()) as [number, number, ...LooseBits];
  await bits.beginWith(looseBits);
  return { blockBytes, crc };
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

/** Whether another stream follows. Zeros may pad the very end, as tape blocking leaves them. */
async function hasAnotherStream(bits: BitReader): Promise<boolean> {
  await bits.fill(1);
  if (bits.available > 0 && bits.peek() >>> 24 !== 0) return true;
  while (bits.available > 0) {
    if (bits.read(8) !== 0) throw corrupt("bzip2", "it has trailing bytes after zero padding");
    if (bits.available === 0) await bits.fill(1);
  }
  return false;
}
