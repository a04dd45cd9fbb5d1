import type { Table } from "../../tables/guess-table.ts";
import type { Field, Fields } from "./fields.ts";
import { beyondLimit, MAX_COLUMNS } from "./limits.ts";
import type { Scanner, Window } from "./window.ts";

const QUOTE = 0x22;
const SPACE = 0x20;
const LF = 0x0a;
const CR = 0x0d;

function closingQuote(window: Window, start: number): number {
  let at = window.find('"', start);
  while (window.raw.charCodeAt(at + 1) === QUOTE) at = window.find('"', at + 2);
  return at;
}

function afterSpaces(raw: string, start: number): number {
  let at = start;
  while (raw.charCodeAt(at) === SPACE) at++;
  return at;
}

/** CSV and TSV. A cell whose quotes do not add up is read as if it had none. */
export class CsvScanner implements Scanner {
  readonly #fields: Fields;
  readonly #delimiter: number;
  readonly #headerRow: number | undefined;
  readonly #columns: Field[] = [];
  #row = 0;
  #column = 0;
  #inside: "cell" | "quoted" | undefined;

  constructor(fields: Fields, table: Table) {
    this.#fields = fields;
    this.#delimiter = table.delimiter.charCodeAt(0);
    this.#headerRow = table.headerRow;
  }

  scan(window: Window): number {
    const { raw, limit } = window;
    let at = window.from;
    while (at < limit) {
      const resumed = this.#inside;
      const opening = resumed ? at : afterSpaces(raw, at);
      let start = at;
      let end = -1;
      let next = -1;
      if (resumed ? resumed === "quoted" : raw.charCodeAt(opening) === QUOTE) {
        start = resumed ? at : opening + 1;
        end = closingQuote(window, start);
        next = Math.min(afterSpaces(raw, end + 1), raw.length);
      }
      const isClosed = end < raw.length && (next === raw.length || this.#endsCell(raw.charCodeAt(next)));
      const isQuoted = end >= 0 && (isClosed || resumed !== undefined || (end === raw.length && !window.isLast));
      if (!isQuoted) {
        start = at;
        for (end = at; end < raw.length && !this.#endsCell(raw.charCodeAt(end)); ) end++;
        next = end;
      }
      if (end > limit && !resumed && window.canWait(at)) break;
      const syntax = isQuoted ? "quoted" : "cell";
      window.add(start, end, syntax, this.#columns[this.#column], !resumed && end <= limit);
      this.#inside = end > limit ? syntax : undefined;
      if (this.#inside) return cutInCell(window, start);
      if (this.#row === this.#headerRow) this.#nameColumn(raw.slice(start, end));
      at = this.#afterCell(raw, next);
    }
    return Math.min(at, raw.length);
  }

  #endsCell(code: number): boolean {
    return code === this.#delimiter || code === LF || code === CR;
  }

  #nameColumn(name: string): void {
    if (this.#column >= MAX_COLUMNS) throw beyondLimit(`it has more than ${MAX_COLUMNS} columns`);
    this.#columns[this.#column] = this.#fields.named(this.#fields.root, name.replaceAll('""', '"').trim());
  }

  #afterCell(raw: string, at: number): number {
    const code = raw.charCodeAt(at);
    if (!this.#endsCell(code)) return at;
    if (code === this.#delimiter) this.#column++;
    else {
      this.#column = 0;
      this.#row++;
    }
    return code === CR && raw.charCodeAt(at + 1) === LF ? at + 2 : at + 1;
  }
}

/** Never between doubled quotes. */
function cutInCell(window: Window, start: number): number {
  const cut = window.safeCut(window.limit, start);
  let run = cut;
  while (run > start && window.raw.charCodeAt(run - 1) === QUOTE) run--;
  return cut - ((cut - run) % 2);
}

/** The text with tabs for delimiters, so that a URL or an email does not run on into the next cell. */
export function withCellsApart(window: Window, delimiter: string): string {
  const { raw } = window;
  if (delimiter === "\t") return raw;
  const encoding = /[\u0100-\uffff]/.test(raw) ? "utf16le" : "latin1";
  const width = encoding === "latin1" ? 1 : 2;
  const bytes = Buffer.from(raw, encoding);
  const code = delimiter.charCodeAt(0);
  let at = 0;
  for (let index = 0; index <= window.count; index++) {
    const slot = index < window.count ? window.slots[index] : undefined;
    for (const end = slot?.start ?? raw.length; at < end; at++) if (raw.charCodeAt(at) === code) bytes[at * width] = 9;
    at = slot?.end ?? at;
  }
  return bytes.toString(encoding);
}
