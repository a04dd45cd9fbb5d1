// The rows after `VALUES`. Every string in a column's expression is that column's, as in `CAST(N'…' AS date)`.
// Whatever does not read as SQL ends the passage, and is searched as plain text.
import type { Field } from "../../model/fields.ts";
import { matchAt } from "../../text/match-at.ts";
import { beyondLimit } from "../text/limits.ts";
import { PLAIN } from "../text/syntax.ts";
import type { Scanner, Slot, Window } from "../text/window.ts";
import type { Columns } from "./columns.ts";
import { type Dialect, SqlLiterals } from "./literals.ts";
import { COMMENT } from "./names.ts";
import { LITERAL } from "./syntax.ts";

/** A comment, or the word that MySQL allows before a row. */
const FILLER = new RegExp(String.raw`${COMMENT}|row(?=\s{0,256}\()`, "iy");
const BARE = /[^\s'"()[\],;]{1,1024}/y;
const VALUE = /^(?!(?:null|default|current_\w+|as|_binary|_utf8\w*)$)[-+]?[\w.]+$/i;
const AFTER_STRING = /\s{0,256}(?:[,)\]|:+]|--\s|\/\*|as\b|collate\b|using\b|$)/iy;
/** A shorter number inside a call is a length or a character's code. */
const NESTED_NUMBER = /^\d{5}/;

/** A row that began in this window. */
interface Row {
  start: number;
  firstSlot: number;
  /** The position in the row of each of its slots. */
  positions: number[];
}

export class SqlValues implements Scanner {
  hasEnded = false;
  readonly #columns: Columns;
  readonly #literals: SqlLiterals;
  #depth = 0;
  #column = 0;
  /** How many values the last row had. A row's slots are named by this until its own count is known. */
  #count: number;
  #row: Row | undefined;

  constructor(columns: Columns, dialect: Dialect) {
    this.#columns = columns;
    this.#count = columns.count;
    this.#literals = new SqlLiterals(dialect, AFTER_STRING);
  }

  scan(window: Window, from: number): number {
    const { raw, limit } = window;
    this.#row = undefined;
    let at = this.#literals.resume(window, from);
    while (at < limit && !this.hasEnded && !this.#literals.isUnfinished) {
      const char = raw.charAt(at);
      const next = char <= " " || this.#punctuates(char, window, at) ? at + 1 : this.#value(window, at);
      if (next === at) break;
      at = next;
    }
    return this.#depth > 0 ? this.#stopInRow(window, at) : at;
  }

  /** A row is left to the next window if that may hold all of it, since its count tells its columns. */
  #stopInRow(window: Window, at: number): number {
    const row = this.#row;
    if (!row) return at;
    if (this.hasEnded || window.isLast || !window.canWait(row.start)) {
      if (hasValues(window, row)) this.#columns.checkNames(this.#column + 1);
      return at;
    }
    window.slots.length = row.firstSlot;
    this.#depth = 0;
    return row.start;
  }

  #punctuates(char: string, window: Window, at: number): boolean {
    if (char === ",") {
      if (this.#depth === 1) this.#column++;
    } else if (char === "(" || (char === "[" && this.#depth > 0)) {
      if (this.#depth++ > 0) return true;
      this.#column = 0;
      this.#row = { start: at, firstSlot: window.slots.length, positions: [] };
      window.startRecord();
    } else if ((char === ")" || char === "]") && this.#depth > 0) {
      if (--this.#depth === 0) this.#endRow(window);
    } else return false;
    return true;
  }

  #endRow(window: Window): void {
    const [row, count, columns] = [this.#row, this.#column + 1, this.#columns];
    if (count === this.#count && columns.count > 0) return;
    if (row && hasValues(window, row)) columns.checkNames(count);
    if (!row && columns.count > 0 && window.fields.plan.needsNames)
      throw beyondLimit("a very long row of SQL has another number of values than its table has columns");
    this.#count = count;
    for (const [index, position] of row?.positions.entries() ?? []) {
      const at = (row as Row).firstSlot + index;
      const slot = window.slots[at] as Slot;
      if (slot.field) window.slots[at] = { ...slot, field: columns.at(position, count) };
    }
  }

  /** Returns `at` if the value is left for later, or to be read as text. */
  #value(window: Window, at: number): number {
    const field = this.#columns.at(this.#column, this.#count);
    const literal = this.#depth > 0 ? this.#literals.find(window, at) : undefined;
    const end = literal ? this.#literals.add(window, literal, field, this.#depth > 1) : this.#bare(window, at, field);
    this.hasEnded = literal ? this.#literals.isBroken : end === at;
    const row = this.#depth > 0 ? this.#row : undefined;
    if (row && row.firstSlot + row.positions.length < window.slots.length) row.positions.push(this.#column);
    return end ?? at;
  }

  #bare(window: Window, at: number, field: Field): number {
    const { raw } = window;
    const filler = matchAt(FILLER, raw, at)?.[0];
    const text = filler ?? (this.#depth > 0 ? matchAt(BARE, raw, at)?.[0] : undefined) ?? "";
    const end = at + text.length;
    const isPrefix = raw[end] === "(" || raw[end] === "'" || raw[end] === "[";
    const isValue = !filler && !isPrefix && (this.#depth === 1 ? VALUE : NESTED_NUMBER).test(text);
    window.add(at, end, isValue ? LITERAL : PLAIN, isValue ? field : undefined);
    return end;
  }
}

/** The row of a prepared statement has only placeholders. */
function hasValues({ slots }: Window, { firstSlot }: Row): boolean {
  return slots.slice(firstSlot).some(({ field }) => field !== undefined);
}
