import { firstWhere } from "../../../bytes/binary-search.ts";
import type { Field } from "./fields.ts";

/** A `cell` can be given quotes, and a `bare` one cannot. Inside quotes, a quote is doubled or `backslashed`. */
type CellSyntax = "cell" | "bare" | "quoted" | "backslashed";
/** A `part` stands between separators that nothing can escape. */
type PassageSyntax = "sql" | "sql-number" | "part";

/** How a value is written, which decides how a replacement is. */
export type Syntax =
  "text" | "string" | "number" | CellSyntax | PassageSyntax | "xml" | "unquoted" | "cdata" | "comment";

/** A value, key or run of text, without the punctuation around it. Nothing outside a slot is ever changed. */
export interface Slot {
  start: number;
  end: number;
  syntax: Syntax;
  field: Field | undefined;
  /** False for a piece of a value that is too long for one window. */
  whole: boolean;
  /** Equal for the values of one row, object or element. */
  record: number;
}

export interface Scanner {
  /** Adds the slots from `window.from` on, and returns where the next window resumes. */
  scan(window: Window): number;
}

/** What a detector sees between two such values: the end of a cell and of a row. */
export const CELL_GAP = "\t\n";
const BACKSLASH = 0x5c;
const LONGEST_ESCAPE = 24;
const NEARBY_SLOTS = 32;

/** The text at hand: context before `from`, and lookahead after `limit`. */
export class Window {
  raw = "";
  from = 0;
  limit = 0;
  /** Only the first `count` are in use. They are reused, as there are millions. */
  readonly slots: Slot[] = [];
  count = 0;
  /** The slots whose field still takes a sample. */
  sampled: Slot[] = [];
  /** Whether any slot is plain text. */
  hasText = false;
  /** Whether any slot is a cell with backslash escapes. */
  hasBackslashes = false;
  /** What the next slot belongs to. A scanner that knows of no records leaves it at 0. */
  record = 0;
  readonly #wholeValue: number;
  #lastFound = 0;

  constructor(wholeValue: number) {
    this.#wholeValue = wholeValue;
  }

  get isLast(): boolean {
    return this.limit === this.raw.length;
  }

  clear(): void {
    this.count = 0;
    this.sampled = [];
    this.hasText = false;
    this.hasBackslashes = false;
  }

  add(start: number, end: number, syntax: Syntax, field: Field | undefined, whole: boolean = true): void {
    if (end <= start) return;
    if (syntax === "text") this.hasText = true;
    else if (syntax === "backslashed") this.hasBackslashes = true;
    if (this.count === this.slots.length) this.slots.push({ start, end, syntax, field, whole, record: 0 });
    const slot = this.slots[this.count++] as Slot;
    if (field?.sample) this.sampled.push(slot);
    slot.start = start;
    slot.end = end;
    slot.syntax = syntax;
    slot.field = field;
    slot.whole = whole;
    slot.record = this.record;
  }

  /** Adds values that come from no text of their own, one to a line. */
  appendCells(values: Iterable<string>, field: Field): void {
    for (const value of values) {
      this.add(this.raw.length, this.raw.length + value.length, "text", field);
      this.raw += value + CELL_GAP;
    }
  }

  /** The first slot that ends after `position`, or `count`. */
  slotAfter(position: number): number {
    const { slots } = this;
    // Findings mostly come in order, so the answer is seldom far from the last.
    const near = Math.min(this.count, this.#lastFound + NEARBY_SLOTS);
    if (this.#lastFound < near && (slots[this.#lastFound] as Slot).start <= position) {
      for (let index = this.#lastFound; index < near; index++) {
        if ((slots[index] as Slot).end <= position) continue;
        this.#lastFound = index;
        return index;
      }
    }
    this.#lastFound = this.#searchSlots(position);
    return this.#lastFound;
  }

  #searchSlots(position: number): number {
    return firstWhere(this.count, (index) => (this.slots[index] as Slot).end > position);
  }

  /** Whether a value that runs past the limit should be left to a later window, which may hold all of it. */
  canWait(start: number): boolean {
    return this.limit - start < this.#wholeValue;
  }

  /** Where `search` next occurs, or the end of the text. */
  find(search: string, from: number): number {
    const at = this.raw.indexOf(search, from);
    return at < 0 ? this.raw.length : at;
  }

  /** A place at or just before `position` that is not inside an escape or a surrogate pair. */
  safeCut(position: number, floor: number): number {
    const { raw } = this;
    if (position >= raw.length || position <= floor) return Math.max(position, floor);
    for (let at = position - 1; at >= Math.max(floor, position - LONGEST_ESCAPE); at--) {
      if (raw[at] === "%" || raw[at] === "&") return at;
      if (raw.charCodeAt(at) !== BACKSLASH) continue;
      let run = at;
      while (run > floor && raw.charCodeAt(run - 1) === BACKSLASH) run--;
      return at - ((at - run) % 16);
    }
    return (raw.charCodeAt(position) & 0xfc00) === 0xdc00 ? position - 1 : position;
  }
}
