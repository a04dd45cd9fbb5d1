import { corrupt } from "../../codec.ts";
import type { BitReader } from "./bit-reader.ts";

export const MAX_CODE_BITS = 20;
const TABLE_BITS = 10;
const LENGTH_BITS = 5;
const LENGTH_MASK = (1 << LENGTH_BITS) - 1;

/** A canonical Huffman code. Short codes take one look-up; the rare long ones are searched by length. */
export class HuffmanCode {
  /** By the next TABLE_BITS bits: the symbol and its length, or 0 for a longer code. */
  readonly #table = new Uint16Array(1 << TABLE_BITS);
  /** By length: one past the last code, and what turns a code into an index of #symbols. */
  readonly #limits = new Int32Array(MAX_CODE_BITS + 1);
  readonly #offsets = new Int32Array(MAX_CODE_BITS + 1);
  readonly #symbols: number[] = [];

  constructor(lengths: readonly number[]) {
    for (let length = 1, code = 0; length <= MAX_CODE_BITS; length++, code <<= 1) {
      this.#offsets[length] = this.#symbols.length - code;
      for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1)) {
        this.#symbols.push(symbol);
        const spare = TABLE_BITS - length;
        if (spare >= 0) this.#table.fill((symbol << LENGTH_BITS) | length, code << spare, (code + 1) << spare);
        code++;
      }
      this.#limits[length] = code;
    }
  }

  read(bits: BitReader): number {
    const entry = this.#table[bits.peek() >>> (32 - TABLE_BITS)] as number;
    if (entry === 0) return this.#readLong(bits);
    bits.skip(entry & LENGTH_MASK);
    return entry >> LENGTH_BITS;
  }

  #readLong(bits: BitReader): number {
    const word = bits.peek();
    for (let length = TABLE_BITS + 1; length <= MAX_CODE_BITS; length++) {
      const code = word >>> (32 - length);
      if (code >= (this.#limits[length] as number)) continue;
      bits.skip(length);
      return this.#symbols[code + (this.#offsets[length] as number)] as number;
    }
    throw corrupt("bzip2", "a Huffman code is invalid");
  }
}
