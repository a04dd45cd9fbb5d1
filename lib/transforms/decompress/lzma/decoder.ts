// LZMA, as the specification in Igor Pavlov's LZMA SDK describes it. The data is a series of packets: a literal byte, a
// match with a new distance, or a match with one of the last four distances. The kinds of the last few packets make a
// state, which picks the odds for the next.
import { corrupt } from "../codec.ts";
import { Dictionary } from "./dictionary.ts";
import { EVEN_ODDS, RangeDecoder } from "./range-decoder.ts";

/** More than any packet takes. */
export const MAX_PACKET_BYTES = 32;

const STATES = 12;
/** From this state on, the last packet was a match. */
const AFTER_MATCH = 7;
const STATE_AFTER_LITERAL = Uint8Array.of(0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5);
const POSITIONS = 16;
const MIN_MATCH = 2;
/** The distance that marks the end, 2^32, as it comes out in 32 bits. */
const END_MARK = 0;
/** From this slot on, a distance's middle bits have even odds. */
const FIRST_DIRECT_SLOT = 14;

// Where each group of odds lies in their one array.
const LENGTH_ODDS = 2 * POSITIONS * 8 + 256;
const IS_MATCH = 0;
const IS_LONG_REPEAT = IS_MATCH + STATES * POSITIONS;
const IS_REPEAT = IS_LONG_REPEAT + STATES * POSITIONS;
const IS_OLDER = IS_REPEAT + STATES;
const DISTANCE_SLOT = IS_OLDER + 3 * STATES;
const DISTANCE_BITS = DISTANCE_SLOT + 4 * 64;
const DISTANCE_LOW_BITS = DISTANCE_BITS + 128;
const MATCH_LENGTH = DISTANCE_LOW_BITS + 16;
const REPEAT_LENGTH = MATCH_LENGTH + LENGTH_ODDS;
const LITERAL = REPEAT_LENGTH + LENGTH_ODDS;
const LITERAL_ODDS = 3 * 256;

/** How many bits of context the odds depend on. */
export interface Properties {
  /** Of the byte before a literal. */
  lc: number;
  /** Of a literal's position. */
  lp: number;
  /** Of any packet's position. */
  pb: number;
}

export function parseProperties(byte: number): Properties | undefined {
  return byte < 9 * 5 * 5 ? { lc: byte % 9, lp: Math.floor(byte / 9) % 5, pb: Math.floor(byte / 45) } : undefined;
}

export class LzmaDecoder {
  readonly dictionary: Dictionary = new Dictionary();
  readonly coder: RangeDecoder = new RangeDecoder();
  sawEndMark = false;
  /** What a match that was cut by `stop` has yet to copy. */
  owedBytes = 0;
  readonly #format: string;
  /** The last four, the latest first. */
  readonly #distances = new Int32Array(4);
  #properties: Properties = { lc: 0, lp: 0, pb: 0 };
  #odds = new Uint16Array(0);
  #state = 0;

  constructor(format: string) {
    this.#format = format;
  }

  /** Forgets all but the dictionary. */
  reset(properties: Properties = this.#properties): void {
    const length = LITERAL + (LITERAL_ODDS << (properties.lc + properties.lp));
    if (length !== this.#odds.length) this.#odds = new Uint16Array(length);
    this.#odds.fill(EVEN_ODDS);
    this.#distances.fill(1);
    this.#properties = properties;
    this.#state = 0;
    this.owedBytes = 0;
    this.sawEndMark = false;
  }

  /** Fills the dictionary up to `stop`, unless the coder passes `inputStop` or the end mark comes first. */
  run(stop: number, inputStop: number): void {
    const { dictionary, coder } = this;
    const positionMask = (1 << this.#properties.pb) - 1;
    if (this.owedBytes > 0) this.#copy(this.owedBytes, stop);
    while (dictionary.end < stop && coder.at <= inputStop) {
      const position = dictionary.end & positionMask;
      if (coder.bit(this.#odds, IS_MATCH + this.#state * POSITIONS + position) === 0) this.#literal();
      else {
        const isRepeat = coder.bit(this.#odds, IS_REPEAT + this.#state) === 1;
        const length = isRepeat ? this.#repeat(position) : this.#match(position);
        this.sawEndMark = this.#distances[0] === END_MARK;
        if (this.sawEndMark) return;
        this.#copy(length, stop);
      }
    }
  }

  damaged(): Error {
    return corrupt(this.#format, "its data is damaged");
  }

  #copy(length: number, stop: number): void {
    const distance = this.#distances[0] as number;
    if (!this.dictionary.reaches(distance)) throw this.damaged();
    const now = Math.min(length, stop - this.dictionary.end);
    this.dictionary.repeat(distance, now);
    this.owedBytes = length - now;
  }

  #literal(): void {
    const { dictionary, coder } = this;
    const { lc, lp } = this.#properties;
    const context = ((dictionary.end & ((1 << lp) - 1)) << lc) + (dictionary.byteAt(1) >> (8 - lc));
    const base = LITERAL + context * LITERAL_ODDS;
    let node = 1;
    if (this.#state >= AFTER_MATCH) {
      // The byte that would have prolonged the match has a say in the odds, up to the first bit that differs.
      const expected = dictionary.byteAt(this.#distances[0] as number);
      for (let shift = 7, agrees = true; agrees && shift >= 0; shift--) {
        const expectedBit = (expected >> shift) & 1;
        const bit = coder.bit(this.#odds, base + ((1 + expectedBit) << 8) + node);
        node = (node << 1) | bit;
        agrees = bit === expectedBit;
      }
    }
    dictionary.bytes[dictionary.end++] = coder.tree(this.#odds, base, 8, node);
    this.#state = STATE_AFTER_LITERAL[this.#state] as number;
  }

  /** Makes the match's distance the latest, and gives its length. */
  #match(position: number): number {
    const length = this.#length(MATCH_LENGTH, position);
    this.#promote(3, (this.#distance(length) + 1) | 0);
    this.#state = this.#state < AFTER_MATCH ? 7 : 10;
    return length;
  }

  /** The same, for a match at a recent distance. */
  #repeat(position: number): number {
    const state = this.#state;
    let age = 0;
    while (age < 3 && this.coder.bit(this.#odds, IS_OLDER + age * STATES + state) === 1) age++;
    if (age === 0 && this.coder.bit(this.#odds, IS_LONG_REPEAT + state * POSITIONS + position) === 0) {
      this.#state = state < AFTER_MATCH ? 9 : 11;
      return 1;
    }
    this.#promote(age, this.#distances[age] as number);
    this.#state = state < AFTER_MATCH ? 8 : 11;
    return this.#length(REPEAT_LENGTH, position);
  }

  #promote(age: number, distance: number): void {
    const distances = this.#distances;
    for (let older = age; older > 0; older--) distances[older] = distances[older - 1] as number;
    distances[0] = distance;
  }

  /** One of 8 short lengths, 8 middling ones or 256 long ones. The odds of that choice lie where no tree has a node. */
  #length(base: number, position: number): number {
    let tier = 0;
    while (tier < 2 && this.coder.bit(this.#odds, base + tier * 8) === 1) tier++;
    const tree = base + (tier * POSITIONS + (tier < 2 ? position : 0)) * 8;
    return MIN_MATCH + tier * 8 + this.coder.tree(this.#odds, tree, tier < 2 ? 3 : 8, 1);
  }

  /** Less one. A slot gives its top two bits, and how many follow. */
  #distance(length: number): number {
    const { coder } = this;
    const slot = coder.tree(this.#odds, DISTANCE_SLOT + Math.min(length - MIN_MATCH, 3) * 64, 6, 1);
    if (slot < 4) return slot;
    const bits = (slot >> 1) - 1;
    const top = (2 | (slot & 1)) << bits;
    if (slot < FIRST_DIRECT_SLOT) return top | coder.reversedTree(this.#odds, DISTANCE_BITS + top - slot, bits);
    return top | (coder.direct(bits - 4) << 4) | coder.reversedTree(this.#odds, DISTANCE_LOW_BITS, 4);
  }
}
