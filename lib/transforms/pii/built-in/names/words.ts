import { codeUnitsOf } from "../code-units.ts";

/** `code` is anything with a digit or an underscore, and `mixed` is camelCase. */
export const SHAPE = { lower: 0, title: 1, upper: 2, initial: 3, mixed: 4, caseless: 5, code: 6 } as const;

const LOWER = 1;
const UPPER = 2;
const CASELESS = 4;
const DIGIT = 8;
const MARK = 16;
const SEPARATOR = 32;
const LONGEST_WORD = 28;
const FIRST_ACCENT = 0x300;

/** For each UTF-16 unit seen so far: its kind, above its form in lower case without accents. */
let units: Int32Array | undefined;

function describe(code: number): number {
  const char = String.fromCharCode(code);
  const folded = char.toLowerCase().normalize("NFD").charCodeAt(0);
  if (/\p{Ll}/u.test(char)) return (LOWER << 16) | folded;
  if (/[\p{Lu}\p{Lt}]/u.test(char)) return (UPPER << 16) | folded;
  if (/\p{L}/u.test(char)) return (CASELESS << 16) | code;
  if (/[\p{N}_]/u.test(char)) return DIGIT << 16;
  return (/\p{M}/u.test(char) ? MARK : SEPARATOR) << 16;
}

function unitOf(table: Int32Array, code: number): number {
  table[code] ||= describe(code);
  return table[code] as number;
}

export const EMPTY_HASH = 0x1505;

export function extendHash(hash: number, code: number): number {
  return Math.imul(hash ^ code, 0x01000193);
}

/** The hash that `Words` gives a word. */
export function hashOfWord(word: string): number {
  units ??= new Int32Array(0x10000);
  let hash = EMPTY_HASH;
  for (let at = 0; at < word.length; at++) {
    hash = extendHash(hash, unitOf(units, word.charCodeAt(at)) & 0xffff);
  }
  return hash;
}

/** Whether the apostrophe at `at` is inside a word, as in O'Neil and don't, and not a possessive or a quote. */
function isInnerApostrophe(text: string, at: number): boolean {
  return /^(?:[^\P{L}sS]|[sS]\p{L})/u.test(text.slice(at + 1, at + 3));
}

function shapeOf(word: string): number {
  return /^\p{Lu}\p{Ll}{0,2}['’]?\p{Lu}\p{Ll}+$/u.test(word) && /^(?:Ma?c|D[aeiu]|L[ae]|Van|[AE]l|.['’])/.test(word)
    ? SHAPE.title
    : SHAPE.mixed;
}

/** Memory for the words of one text at a time. New arrays for each window would pile up until the next collection. */
export class WordSpace {
  #buffer: ArrayBuffer = new ArrayBuffer(0);

  /** What the last text left in it is still there. */
  take(bytes: number): ArrayBuffer {
    if (this.#buffer.byteLength < bytes) this.#buffer = new ArrayBuffer(bytes + (bytes >> 3));
    return this.#buffer;
  }
}

/** The words of a text, as parallel arrays. Hashes ignore case and accents. */
export class Words {
  readonly text: string;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly hashes: Int32Array;
  readonly shapes: Uint8Array;
  /** Room for a number that describes each word. */
  protected readonly notes: Int32Array;
  count: number = 0;

  constructor(text: string, space: WordSpace = new WordSpace()) {
    const most = (text.length >> 1) + 1;
    this.text = text;
    const buffer = space.take(17 * most);
    this.starts = new Int32Array(buffer, 0, most);
    this.ends = new Int32Array(buffer, 4 * most, most);
    this.hashes = new Int32Array(buffer, 8 * most, most);
    this.notes = new Int32Array(buffer, 12 * most, most);
    this.shapes = new Uint8Array(buffer, 16 * most, most);
    units ??= new Int32Array(0x10000);
    this.#split(text, units);
  }

  /** With its accents composed, however they are stored. */
  word(at: number): string {
    if (at < 0 || at >= this.count) return "";
    const word = this.text.slice(this.starts[at], this.ends[at]);
    for (let index = 0; index < word.length; index++)
      if (word.charCodeAt(index) >= FIRST_ACCENT) return word.normalize();
    return word;
  }

  #split(text: string, table: Int32Array): void {
    const codes = codeUnitsOf(text);
    for (let at = 0, { length } = text; at < length; at++) {
      let unit = unitOf(table, codes[at] as number);
      const first = unit >> 16;
      if (first >= MARK) continue;
      const start = at;
      let hash = extendHash(EMPTY_HASH, unit & 0xffff);
      let rest = 0;
      for (;;) {
        const code = codes[++at] as number;
        unit = unitOf(table, code);
        const kind = unit >> 16;
        if (kind < MARK) {
          rest |= kind;
          hash = extendHash(hash, unit & 0xffff);
        } else if (kind === SEPARATOR && !((code === 0x27 || code === 0x2019) && isInnerApostrophe(text, at))) break;
      }
      this.#add(start, at, hash, first, rest);
    }
  }

  #add(start: number, end: number, hash: number, first: number, rest: number): void {
    let shape: number;
    if ((first | rest) & DIGIT || end - start > LONGEST_WORD) shape = SHAPE.code;
    else if (first === LOWER) shape = rest & UPPER ? SHAPE.mixed : SHAPE.lower;
    else if (first === CASELESS) shape = SHAPE.caseless;
    else if (rest === 0) shape = SHAPE.initial;
    else if (rest === UPPER) shape = SHAPE.upper;
    else shape = rest & UPPER ? shapeOf(this.text.slice(start, end)) : SHAPE.title;
    const index = this.count++;
    this.starts[index] = start;
    this.ends[index] = end;
    this.hashes[index] = hash;
    this.shapes[index] = shape;
  }
}
