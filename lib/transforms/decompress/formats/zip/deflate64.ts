// Windows Explorer compresses large files with deflate64, which zlib lacks. It is deflate with a 64 KiB window,
// two more distance codes, and a last length code that takes 16 extra bits.
import { ByteReader } from "../../../../bytes/byte-reader.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import { BitReader, type BlockCodes, damaged, fixedCodes, readDynamicCodes } from "./deflate64-codes.ts";

const WINDOW_BYTES = 65_536;
const CHUNK_BYTES = 256 * 1024;
const MAX_MATCH_BYTES = 65_538;
const END_OF_BLOCK = 256;
const STORED = 0;
const FIXED = 1;
const DYNAMIC = 2;

/** Decodes part of a block, until the input runs low or the output is full. True once the block has ended. */
type BlockStep = () => boolean;

export async function* inflate64(input: Bytes): Bytes {
  const reader = new ByteReader(input);
  try {
    const bits = new BitReader(reader);
    const window = new Window();
    for (let isLast = false; !isLast; ) {
      await bits.refill();
      isLast = bits.read(1) === 1;
      const step = startBlock(bits, window);
      while (!step()) {
        if (window.isFull) yield window.drain();
        await bits.refill();
      }
    }
    await bits.refill();
    if (bits.bytesLeft > 0) throw damaged();
    yield window.drain();
  } finally {
    await reader.close();
  }
}

function startBlock(bits: BitReader, window: Window): BlockStep {
  const type = bits.read(2);
  if (type === STORED) return storedBlock(bits, window);
  if (type === FIXED) return codedBlock(bits, window, fixedCodes());
  if (type === DYNAMIC) return codedBlock(bits, window, readDynamicCodes(bits));
  throw damaged();
}

function storedBlock(bits: BitReader, window: Window): BlockStep {
  bits.alignToByte();
  let left = bits.read(16);
  if ((left ^ bits.read(16)) !== 0xffff) throw damaged();
  return () => {
    for (; left > 0 && !bits.isLow && !window.isFull; left--) window.put(bits.read(8));
    return left === 0;
  };
}

function codedBlock(bits: BitReader, window: Window, { literals, distances }: BlockCodes): BlockStep {
  return () => {
    while (!bits.isLow && !window.isFull) {
      const symbol = bits.readSymbol(literals);
      if (symbol === END_OF_BLOCK) return true;
      if (symbol < END_OF_BLOCK) window.put(symbol);
      else window.repeat(readLength(bits, symbol - 257), readDistance(bits, bits.readSymbol(distances)));
    }
    return false;
  };
}

function readLength(bits: BitReader, code: number): number {
  if (code < 8) return 3 + code;
  if (code === 28) return 3 + bits.read(16);
  if (code > 28) throw damaged();
  const extraBits = (code >> 2) - 1;
  return 3 + ((4 + (code & 3)) << extraBits) + bits.read(extraBits);
}

function readDistance(bits: BitReader, code: number): number {
  if (code < 4) return 1 + code;
  const extraBits = (code >> 1) - 1;
  return 1 + ((2 + (code & 1)) << extraBits) + bits.read(extraBits);
}

/** The output not yet handed on, behind the 64 KiB that a match may reach back into. */
class Window {
  readonly #bytes = new Uint8Array(WINDOW_BYTES + CHUNK_BYTES + MAX_MATCH_BYTES);
  #start = 0;
  #end = 0;

  get isFull(): boolean {
    return this.#end >= WINDOW_BYTES + CHUNK_BYTES;
  }

  put(byte: number): void {
    this.#bytes[this.#end++] = byte;
  }

  repeat(length: number, distance: number): void {
    if (distance > this.#end) throw damaged();
    const bytes = this.#bytes;
    const end = this.#end + length;
    for (let at = this.#end; at < end; at++) bytes[at] = bytes[at - distance] as number;
    this.#end = end;
  }

  drain(): Uint8Array {
    const output = this.#bytes.slice(this.#start, this.#end);
    const kept = Math.min(this.#end, WINDOW_BYTES);
    this.#bytes.copyWithin(0, this.#end - kept, this.#end);
    this.#start = kept;
    this.#end = kept;
    return output;
  }
}
