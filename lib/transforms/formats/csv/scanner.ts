// Marks the cells of CSV and other tables, for a text plan. A row is held until its end has arrived, since only then is
// it known whether its cells stand under their names. A row that is too long to hold is checked when it ends.
import { MAX_COLUMNS } from "../../model/errors.ts";
import type { Field, Fields } from "../../model/fields.ts";
import { beyondLimit } from "../text/limits.ts";
import type { Syntax } from "../text/syntax.ts";
import type { Scanner, Window } from "../text/window.ts";
import {
  afterBlanks,
  cellsOf,
  closingQuote,
  endsCell,
  isQuoted,
  lineEndAt,
  plainEnd,
  reach,
  type SplitRow,
} from "./cells.ts";
import { Columns } from "./columns.ts";
import type { Dialect } from "./dialect.ts";
import { RowReader } from "./row-reader.ts";
import { fieldsOf, type Table, widthUnder } from "./sniff.ts";
import { cellSyntaxes } from "./syntax.ts";

const QUOTE = 0x22;

interface LongRow {
  column: number;
  /** Its cells so far, if it is the header. */
  names: string[] | undefined;
  inside: "quotes" | "plain" | undefined;
}

export class CsvScanner implements Scanner {
  readonly #fields: Fields;
  readonly #table: Table;
  readonly #reader: RowReader;
  #columns: Columns | undefined;
  #row = 0;
  /** On which the present row starts. */
  #line = 1;
  #long: LongRow | undefined;
  #syntaxes: { dialect: Dialect; quoted: Syntax; bare: Syntax } | undefined;

  constructor(fields: Fields, table: Table) {
    this.#fields = fields;
    this.#table = table;
    this.#reader = new RowReader(table);
  }

  scan(window: Window, from: number): number {
    const { raw, limit } = window;
    let at = from;
    while (at < limit) {
      if (this.#long) {
        const next = this.#addLongCell(window, at, this.#long);
        if (next === undefined || this.#long?.inside) return next ?? at;
        at = next;
        continue;
      }
      const { names, header, firstRow } = this.#table;
      if (names && !header && this.#row === firstRow) this.#nameColumns(names);
      const row = this.#reader.read(raw, at, window.isLast);
      if (row && row.end <= limit) {
        this.#addRow(window, at, row);
        at = row.end;
      } else if (window.canWait(at)) break;
      else this.#startLongRow(window, at);
    }
    return at;
  }

  get isInHeader(): boolean {
    return this.#long?.names !== undefined;
  }

  get #awaitsHeader(): boolean {
    return this.#table.header !== undefined && !this.#columns && this.#row >= this.#table.firstRow;
  }

  #nameColumns(names: readonly string[]): void {
    if (names.length > MAX_COLUMNS) throw tooManyColumns();
    const { root } = this.#fields;
    const named = names.map((name) => this.#fields.named(root, name.trim()));
    this.#columns = new Columns(this.#table.hasRowNames ? [undefined, ...named] : named);
    this.#reader.width = this.#columns.width;
  }

  #takeHeader(cells: readonly string[]): void {
    this.#nameColumns(this.#table.names ?? cells.slice(0, widthUnder(cells, this.#table)));
  }

  #syntaxOf(hasQuotes: boolean): Syntax {
    const { dialect } = this.#reader;
    if (this.#syntaxes?.dialect !== dialect) this.#syntaxes = { dialect, ...cellSyntaxes(dialect) };
    return hasQuotes ? this.#syntaxes.quoted : this.#syntaxes.bare;
  }

  #addRow(window: Window, from: number, row: SplitRow): void {
    const { raw } = window;
    const { bounds, hasQuotes } = row;
    const fields = this.#fieldsOf(raw, from, row);
    window.startRecord();
    for (let index = 0; index < bounds.length; index += 2) {
      const start = bounds[index] as number;
      const syntax = this.#syntaxOf(hasQuotes && isQuoted(raw, start));
      window.add(start, bounds[index + 1] as number, syntax, fields[index / 2]);
    }
    this.#row++;
    this.#line += hasQuotes ? Math.max(1, lineFeeds(raw, from, row.end)) : 1;
  }

  #fieldsOf(raw: string, from: number, row: SplitRow): readonly (Field | undefined)[] {
    const columns = this.#columns;
    const count = row.bounds.length / 2;
    if (columns?.width === count && !row.isComment && row.flaw !== "ambiguous") return columns.fields;
    const cells = cellsOf(raw, row, this.#reader.dialect);
    if (row.isComment && (count === 1 || count < (columns?.width ?? 0))) {
      // IIS starts again with other fields when it is reconfigured.
      const names = fieldsOf(cells[0] ?? "");
      if (names && columns) this.#nameColumns(names);
      return names ? [this.#fields.header] : [];
    }
    if (this.#awaitsHeader && reach(cells) > 0) {
      this.#takeHeader(cells);
      return cells.map(() => (this.#table.header === "sure" ? this.#fields.header : this.#fields.key));
    }
    if (!this.#table.header && !this.#table.names)
      return cells.map((_, column) => this.#fields.numbered(this.#fields.root, column));
    if (!columns || reach(cells) === 0) return [];
    if (count === this.#table.paddedWidth && reach(cells) <= columns.width) return columns.fields;
    const mayHideRows = row.hasQuotes && lineFeeds(raw, from, row.bounds.at(-1) ?? from) > 0;
    return row.flaw === "ambiguous" || mayHideRows ? columns.anywhere(count) : columns.shifted(count);
  }

  #startLongRow(window: Window, at: number): void {
    if (this.#columns?.isProtected && this.#reader.swallowsRows(window.raw.slice(at)))
      throw beyondLimit(`line ${this.#line} has a quote that is not closed. If quotes are mere text, set quote: false`);
    window.startRecord();
    this.#long = { column: 0, names: this.#awaitsHeader ? [] : undefined, inside: undefined };
  }

  /** Returns where the next cell starts, or where this one is cut. `undefined` leaves it to the next window. */
  #addLongCell(window: Window, at: number, row: LongRow): number | undefined {
    const { raw, limit } = window;
    const { dialect } = this.#reader;
    const resumed = row.inside;
    const opening = resumed ? at : afterBlanks(raw, at, dialect);
    let start = resumed ? at : opening + 1;
    let hasQuotes = resumed ? resumed === "quotes" : dialect.quote && raw.charCodeAt(opening) === QUOTE;
    let end = hasQuotes ? closingQuote(raw, start, dialect) : at;
    let next = Math.min(afterBlanks(raw, end + 1, dialect), raw.length);
    if (!resumed) hasQuotes &&= end < raw.length ? endsCell(raw, next, dialect) : !window.isLast;
    if (!hasQuotes) {
      start = at;
      end = next = plainEnd(raw, at, dialect);
    }
    if (end > limit && !resumed && window.canWait(at)) return undefined;
    window.add(start, end, this.#syntaxOf(hasQuotes), this.#columns?.fields[row.column], !resumed && end <= limit);
    row.inside = end <= limit ? undefined : hasQuotes ? "quotes" : "plain";
    if (row.inside) return cutInCell(window, start);
    if (row.names && row.column < MAX_COLUMNS) row.names[row.column] = raw.slice(start, end);
    else if (row.names && end > start) throw tooManyColumns();

    const endsRow = next === raw.length || lineEndAt(raw, next, dialect) > 0;
    if (endsRow) this.#endLongRow(row);
    if (raw[next] !== dialect.delimiter) return next + lineEndAt(raw, next, dialect);
    row.column++;
    return next + 1;
  }

  #endLongRow({ names, column }: LongRow): void {
    const fits = column + 1 === this.#columns?.width || column + 1 === this.#table.paddedWidth;
    if (this.#columns?.isProtected && !fits) throw beyondLimit(`the row on line ${this.#line} does not fit its header`);
    if (names) this.#takeHeader(names);
    this.#long = undefined;
    this.#row++;
    this.#line++;
  }
}

function tooManyColumns(): Error {
  return beyondLimit(`it has more than ${MAX_COLUMNS} columns`);
}

function lineFeeds(text: string, start: number, end: number): number {
  const part = text.slice(start, end);
  let count = 0;
  for (let at = part.indexOf("\n"); at >= 0; at = part.indexOf("\n", at + 1)) count++;
  return count;
}

/** Never between doubled quotes. */
function cutInCell(window: Window, start: number): number {
  const cut = window.safeCut(window.limit, start);
  let run = cut;
  while (run > start && window.raw.charCodeAt(run - 1) === QUOTE) run--;
  return window.raw.charCodeAt(cut) === QUOTE ? cut - ((cut - run) % 2) : cut;
}
