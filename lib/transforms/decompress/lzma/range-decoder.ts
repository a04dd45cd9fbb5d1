// LZMA's arithmetic decoder. Each bit has a probability, out of 2,048, which adapts to the bits that it has seen.
// `range` and `code` are unsigned 32-bit numbers, held as signed ones so that V8 keeps them in integer registers.

const PROBABILITY_BITS = 11;
const CERTAIN = 1 << PROBABILITY_BITS;
const ADAPTATION_BITS = 5;
export const EVEN_ODDS: number = CERTAIN / 2;
export const START_BYTES = 5;

export class RangeDecoder {
  /** How much of the input has been read. Past its end, zeros are. */
  at = 0;
  #input: Uint8Array = new Uint8Array(0);
  #range = 0;
  #code = 0;

  /** Whether the first `START_BYTES` of the data are valid. */
  begin(start: Buffer): boolean {
    this.#range = -1;
    this.#code = start.readInt32BE(1);
    return start[0] === 0;
  }

  feed(input: Uint8Array): void {
    this.#input = input;
    this.at = 0;
  }

  /** Whether the encoder could have stopped here. */
  get isFinished(): boolean {
    return this.#code === 0;
  }

  bit(odds: Uint16Array, index: number): number {
    const chance = odds[index] as number;
    const bound = Math.imul(this.#range >>> PROBABILITY_BITS, chance);
    let bit = 0;
    if (this.#code >>> 0 < bound >>> 0) {
      this.#range = bound;
      odds[index] = chance + ((CERTAIN - chance) >> ADAPTATION_BITS);
    } else {
      this.#range = (this.#range - bound) | 0;
      this.#code = (this.#code - bound) | 0;
      odds[index] = chance - (chance >> ADAPTATION_BITS);
      bit = 1;
    }
    if (this.#range >>> 24 === 0) this.#shiftIn();
    return bit;
  }

  /**
   * A number of `bits` bits, the highest first, each with odds that depend on those before it. `node` is 1, followed
   * by any bits that are known already. These bits are hard to predict, so this is `bit` with masks for its branches.
   */
  tree(odds: Uint16Array, base: number, bits: number, node: number): number {
    const leaves = 1 << bits;
    let range = this.#range;
    let code = this.#code;
    while (node < leaves) {
      const chance = odds[(base + node) | 0] as number;
      const bound = Math.imul(range >>> PROBABILITY_BITS, chance);
      const ifOne = -Number(code >>> 0 >= bound >>> 0) | 0;
      code = (code - (bound & ifOne)) | 0;
      range = (bound + ((range - bound - bound) & ifOne)) | 0;
      // The 31 makes the shift round as it does in `bit`.
      odds[(base + node) | 0] = chance - ((chance + ((31 - CERTAIN) & ~ifOne)) >> ADAPTATION_BITS);
      node = (node + node - ifOne) | 0;
      if (range >>> 24 === 0) {
        range <<= 8;
        code = (code << 8) | (this.#input[this.at++] as number);
      }
    }
    this.#range = range;
    this.#code = code;
    return node - leaves;
  }

  /** The same, with the lowest bit first. */
  reversedTree(odds: Uint16Array, base: number, bits: number): number {
    const reversed = this.tree(odds, base, bits, 1);
    let value = 0;
    for (let bit = 0; bit < bits; bit++) value = (value << 1) | ((reversed >> bit) & 1);
    return value;
  }

  /** A number whose bits have even odds. */
  direct(bits: number): number {
    let value = 0;
    for (let left = bits; left > 0; left--) {
      const range = (this.#range >>> 1) | 0;
      const ifZero = (this.#code - range) >> 31;
      this.#range = range;
      this.#code = (this.#code - (range & ~ifZero)) | 0;
      value = (value << 1) + ifZero + 1;
      if (range >>> 24 === 0) this.#shiftIn();
    }
    return value;
  }

  #shiftIn(): void {
    this.#range <<= 8;
    this.#code = (this.#code << 8) | (this.#input[this.at++] as number);
  }
}
