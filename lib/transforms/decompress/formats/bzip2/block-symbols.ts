import { corrupt } from "../../codec.ts";
import type { BitReader } from "./bit-reader.ts";
import type { BlockHeader } from "./block-header.ts";
import { type HuffmanCode, MAX_CODE_BITS } from "./huffman.ts";
import { unsort } from "./unsort.ts";

const GROUP_SYMBOLS = 50;
export const MAX_GROUP_BYTES = Math.ceil((GROUP_SYMBOLS * MAX_CODE_BITS) / 8);
/** Symbols 0 and 1 are the digits of a run's length. */
const LAST_RUN_SYMBOL = 1;

/** Undoes a block's Huffman, zero-run and move-to-front coding. It can pause for input between groups of symbols. */
export class BlockSymbols {
  #text = new Uint8Array(0);
  #column = new Int32Array(0);
  readonly #counts = new Int32Array(256);
  readonly #recent = new Uint8Array(256);
  #codes: HuffmanCode[] = [];
  #endSymbol = 0;
  #capacity = 0;
  #group = 0;
  #length = 0;
  #runWeight = 1;

  begin({ alphabet, groupCodes }: BlockHeader, capacity: number): void {
    if (this.#column.length < capacity) {
      this.#column = new Int32Array(capacity);
      this.#text = new Uint8Array(capacity);
    }
    this.#counts.fill(0);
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

  /** The complete block's text, still with its runs counted. Valid until the next block's. */
  text(origin: number): Uint8Array {
    const text = this.#text.subarray(0, this.#length);
    unsort(this.#column.subarray(0, this.#length), this.#counts, origin, text);
    return text;
  }

  #readGroup(bits: BitReader, code: HuffmanCode): boolean {
    const column = this.#column;
    const recent = this.#recent;
    let length = this.#length;
    let runWeight = this.#runWeight;
    let left = GROUP_SYMBOLS;
    for (; left > 0; left--) {
      const symbol = code.read(bits);
      if (symbol === this.#endSymbol) break;
      let count = 1;
      let byte = recent[0] as number;
      if (symbol <= LAST_RUN_SYMBOL) {
        count = runWeight << symbol;
        runWeight <<= 1;
      } else {
        runWeight = 1;
        byte = recent[symbol - 1] as number;
        if (symbol > 32) recent.copyWithin(1, 0, symbol - 1);
        else for (let rank = symbol - 1; rank > 0; rank--) recent[rank] = recent[rank - 1] as number;
        recent[0] = byte;
      }
      const end = length + count;
      if (end > this.#capacity) throw corrupt("bzip2", "a block is longer than its stream allows");
      (this.#counts[byte] as number) += count;
      while (length < end) column[length++] = byte;
    }
    this.#length = length;
    this.#runWeight = runWeight;
    return left > 0;
  }
}
