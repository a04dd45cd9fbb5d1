import { corrupt } from "../../codec.ts";
import type { BitReader } from "./bit-reader.ts";
import type { BlockHeader } from "./block-header.ts";
import { type HuffmanCode, MAX_CODE_BITS } from "./huffman.ts";

const GROUP_SYMBOLS = 50;
export const MAX_GROUP_BYTES = Math.ceil((GROUP_SYMBOLS * MAX_CODE_BITS) / 8);
/** Symbols 0 and 1 are the digits of a run's length. */
const RUN_SYMBOLS = 2;
/** A run is written this many bytes at a time, and so past its end. */
const FILL_BYTES = 8;
/** Most symbols name one of this many recent bytes. */
const FRONT_BYTES = 16;
/** For each rank among those, and each of their four words, a mask of the bytes that move. */
const MOVED = Int32Array.from({ length: FRONT_BYTES * 4 }, (_, index) => {
  const moved = (index >> 2) + 1 - (index & 3) * 4;
  return 256 ** Math.max(0, Math.min(4, moved)) - 1;
});

/** Undoes a block's Huffman, zero-run and move-to-front coding. It can pause for input between groups of symbols. */
export class BlockSymbols {
  #column = new Uint8Array(0);
  #view = new DataView(this.#column.buffer);
  readonly #recent = new Uint8Array(256);
  readonly #recentWords = new DataView(this.#recent.buffer);
  #codes: HuffmanCode[] = [];
  #endSymbol = 0;
  #capacity = 0;
  #group = 0;
  #length = 0;
  #runWeight = 1;

  begin({ alphabet, groupCodes }: Pick<BlockHeader, "alphabet" | "groupCodes">, capacity: number): void {
    if (this.#column.length < capacity + FILL_BYTES) {
      this.#column = new Uint8Array(capacity + FILL_BYTES);
      this.#view = new DataView(this.#column.buffer);
    }
    this.#recent.set(alphabet);
    this.#codes = groupCodes;
    this.#endSymbol = alphabet.length + 1;
    this.#capacity = capacity;
    this.#group = 0;
    this.#length = 0;
    this.#runWeight = 1;
  }

  /** Reads what is buffered; true once the block is complete. */
  readAvailable(bits: BitReader): boolean {
    while (bits.ended || bits.available >= MAX_GROUP_BYTES) {
      const code = this.#codes[this.#group++];
      if (!code) throw corrupt("bzip2", "a block has no end");
      if (this.#readGroup(bits, code)) return true;
    }
    return false;
  }

  /** The last byte of each of the complete block's sorted rows. Valid until the next block begins. */
  get column(): Uint8Array {
    return this.#column.subarray(0, this.#length);
  }

  /** Which kind of symbol comes next is hard to predict, so masks stand in for branches. A run is a move of rank 0. */
  #readGroup(bits: BitReader, code: HuffmanCode): boolean {
    const column = this.#view;
    const recent = this.#recent;
    const words = this.#recentWords;
    let length = this.#length;
    let runWeight = this.#runWeight;
    let left = GROUP_SYMBOLS;
    for (; left > 0; left--) {
      const symbol = code.read(bits);
      if (symbol === this.#endSymbol) break;
      const ifRun = (symbol - RUN_SYMBOLS) >> 31;
      const rank = (symbol - 1) & ~ifRun;
      const end = length + 1 + (((runWeight << symbol) - 1) & ifRun);
      if (end > this.#capacity) throw corrupt("bzip2", "a block is longer than its stream allows");
      runWeight = 1 + (((runWeight << 1) - 1) & ifRun);
      const byte = recent[rank] as number;
      if (rank < FRONT_BYTES) moveToFront(words, rank, byte);
      else recent.copyWithin(1, 0, rank)[0] = byte;
      const repeated = Math.imul(byte, 0x01010101);
      do {
        column.setInt32(length, repeated, true);
        column.setInt32(length + 4, repeated, true);
        length += FILL_BYTES;
      } while (length < end);
      length = end;
    }
    this.#length = length;
    this.#runWeight = runWeight;
    return left > 0;
  }
}

/** Shifts the bytes before `rank` up by one, a word at a time. */
function moveToFront(words: DataView, rank: number, byte: number): void {
  const a = words.getInt32(0, true);
  const b = words.getInt32(4, true);
  const c = words.getInt32(8, true);
  const d = words.getInt32(12, true);
  const masks = MOVED;
  const first = rank << 2;
  words.setInt32(0, a ^ ((a ^ ((a << 8) | byte)) & (masks[first] as number)), true);
  words.setInt32(4, b ^ ((b ^ ((b << 8) | (a >>> 24))) & (masks[first + 1] as number)), true);
  words.setInt32(8, c ^ ((c ^ ((c << 8) | (b >>> 24))) & (masks[first + 2] as number)), true);
  words.setInt32(12, d ^ ((d ^ ((d << 8) | (c >>> 24))) & (masks[first + 3] as number)), true);
}
