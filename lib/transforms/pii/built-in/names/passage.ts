import { isInIdentifier } from "./identifiers.ts";
import { CUE, common, cue, given, type Lexicon, mostlyLower, proper, surname } from "./lexicon.ts";
import { hashOfWord, SHAPE, type WordSpace, Words } from "./words.ts";

/** What lies between two words. A name may continue over the first three. */
export const GAP = {
  space: 0,
  hyphen: 1,
  abbreviation: 2,
  comma: 3,
  stop: 4,
  line: 5,
  colon: 6,
  possessive: 7,
  quote: 8,
  bracket: 9,
  other: 10,
} as const;

export const LONGEST_RUN = 10;

/** A word that may be part of a name. */
export interface Scored {
  at: number;
  logOdds: number;
}

/** The words from `from` up to `to`. */
export interface Run {
  from: number;
  to: number;
}

export interface Name extends Run {
  score: number;
}

function tableOf(marks: Partial<Record<keyof typeof GAP, string>>): Uint8Array {
  const table = new Uint8Array(2 ** 16).fill(GAP.other);
  for (const [gap, chars] of Object.entries(marks))
    for (const char of chars) table[char.charCodeAt(0)] = GAP[gap as keyof typeof GAP];
  return table;
}

const MARKS = { space: " ", line: "\r\n", comma: ",;", stop: ".!?", colon: ":=", quote: `"'“”`, bracket: "()[]" };
/** The gap that each code unit makes: among others, and when it is all that lies between two words. */
const GAP_OF_MARK = tableOf(MARKS);
const GAP_OF_LONE_MARK = tableOf({ ...MARKS, space: " \u00a0", hyphen: "-", possessive: "'’" });

/** A text with what the lexicon knows of its words. Positions outside the text, and the words of the gap between two values, read as blank lines. */
export class Passage extends Words {
  readonly lexicon: Lexicon;

  constructor(text: string, lexicon: Lexicon, space?: WordSpace) {
    super(text, space);
    this.lexicon = lexicon;
    const filler = hashOfWord("_");
    for (let at = 0; at < this.count; at++) {
      // Every digit has the same hash as an underscore.
      if (this.hashes[at] === filler && text[this.starts[at] as number] === "_") this.hashes[at] = 0;
      this.notes[at] = this.shapes[at] === SHAPE.code ? 0 : lexicon.get(this.hashes[at] as number);
    }
  }

  hash(at: number): number {
    return at >= 0 && at < this.count ? (this.hashes[at] as number) : 0;
  }

  shape(at: number): number {
    const { code } = SHAPE;
    return at >= 0 && at < this.count ? (this.shapes[at] as number) : code;
  }

  traits(at: number): number {
    return at >= 0 && at < this.count ? (this.notes[at] as number) : 0;
  }

  /** The kind of gap before a word. */
  gap(at: number): number {
    const { space, line, other, abbreviation } = GAP;
    if (at <= 0 || at >= this.count) return line;
    const from = this.ends[at - 1] as number;
    const to = this.starts[at] as number;
    const marks = to - from === 1 ? GAP_OF_LONE_MARK : GAP_OF_MARK;
    let gap: number = space;
    for (let index = from; index < to; index++) {
      const mark = marks[this.text.charCodeAt(index)] as number;
      if (mark === line) return line;
      if (gap === space) gap = mark;
    }
    const isBlank = gap === space;
    if (to - from > 2) return isBlank ? other : gap;
    if (this.text.charCodeAt(from) !== 0x2e) return gap;
    const isInitial = this.shape(at - 1) === SHAPE.initial;
    return cue(this.traits(at - 1)) === CUE.title || isInitial ? abbreviation : gap;
  }

  /** The runs of adjacent words that could be part of a name. */
  runs(): Run[] {
    const runs: Run[] = [];
    for (let run = this.#nextRun(0); run; run = this.#nextRun(run.to)) runs.push(run);
    return runs;
  }

  #nextRun(start: number): Run | undefined {
    let from = start;
    while (from < this.count && !this.#isCandidate(from, false)) from++;
    if (from === this.count) return undefined;
    let to = from + 1;
    while (to - from < LONGEST_RUN && this.gap(to) <= GAP.abbreviation && this.#isCandidate(to, true)) to++;
    return { from, to };
  }

  #isCandidate(at: number, continues: boolean): boolean {
    return this.#mayBeName(at, continues) && !isInIdentifier(this, at);
  }

  #mayBeName(at: number, continues: boolean): boolean {
    const shape = this.shape(at);
    if (shape === SHAPE.code || shape === SHAPE.mixed) return false;
    const traits = this.traits(at);
    const kind = cue(traits);
    if (shape === SHAPE.initial) return continues || this.gap(at + 1) === GAP.abbreviation || kind === 0;
    if (kind === CUE.title || (kind === CUE.technical && given(traits) === 0 && !continues)) return false;
    if (kind === CUE.particle) return true;
    const isGrammar = kind >= CUE.grammar && kind <= CUE.locative;
    if (shape !== SHAPE.lower) return !isGrammar || given(traits) > 0;
    if (isGrammar) return false;
    const isEveryday = common(traits) >= 3 || mostlyLower(traits) === 1;
    if (isEveryday) return given(traits) === 3 || (continues && surname(traits) === 3);
    if (continues || given(traits) > 0 || surname(traits) > (common(traits) || proper(traits) ? 1 : 0)) return true;
    const before = cue(this.traits(at - 1));
    return before === CUE.title || (common(traits) === 0 && cue(this.traits(at - 2)) === CUE.label);
  }
}
