// Cuts a stream into a table's rows, and refuses one that does not fit the header.

import { malformed, tooLong } from "../../model/errors.ts";
import type { Parser } from "../text-source.ts";
import { reach, type SplitRow } from "./cells.ts";
import { RowReader } from "./row-reader.ts";
import { fieldsOf, type Table, widthUnder } from "./sniff.ts";
import { type SharedNames, TableRow } from "./table-row.ts";

const IF_TEXT = "If quotes are mere text here, set quote: false";
const FLAWS: Readonly<Record<NonNullable<SplitRow["flaw"]>, string>> = {
  unclosed: `has a quote that is never closed. ${IF_TEXT}`,
  stray: `has text after a closing quote. A quote inside a quoted cell must be escaped (see escape). ${IF_TEXT}`,
  ambiguous: "has quotes around what may as well be several rows. Set quote to true, or to false if they are mere text",
};

/** Gives the header if there is one, then each row that is not empty, with a cell for each column. */
export class RowParser implements Parser<TableRow> {
  readonly reader: RowReader;
  /** Its names are for whoever reads the header to set. */
  readonly shared: SharedNames = { names: [] };
  readonly #table: Table;
  readonly #maxLength: number;
  /** The text that is being parsed, and the line on which it starts. */
  #text = "";
  #line: number;

  constructor(table: Table, firstLine: number, maxLength: number) {
    this.reader = new RowReader(table);
    this.#table = table;
    this.#line = firstLine;
    this.#maxLength = maxLength;
    if (!table.header) this.#setWidth(table.names?.length ?? table.filledColumns);
  }

  parse(text: string, isLast: boolean): { items: TableRow[]; end: number } {
    this.#text = text;
    const items: TableRow[] = [];
    let start = 0;
    while (start < text.length) {
      const split = this.reader.read(text, start, isLast);
      if (!split) break;
      const row = this.#take(split, start);
      if (row) items.push(row);
      start = split.end;
    }
    this.#line = this.#lineAt(start);
    if (text.length - start > this.#maxLength) throw tooLong(this.#line, this.#maxLength);
    return { items, end: start };
  }

  #setWidth(names: number): void {
    this.reader.width = names + Number(this.#table.hasRowNames);
  }

  #take(split: SplitRow, start: number): TableRow | undefined {
    const { width, dialect } = this.reader;
    if (split.end - start > this.#maxLength) throw tooLong(this.#lineAt(start), this.#maxLength);
    if (split.isComment) {
      const fields = fieldsOf(this.#text.slice(start, split.end));
      if (!fields || String(fields) === String(this.#table.names)) return undefined;
      throw malformed(this.#lineAt(start), "names other #Fields than the first");
    }
    if (split.flaw) throw malformed(this.#lineAt(start), FLAWS[split.flaw]);
    const row = new TableRow(this.shared, this.#text, start, split, dialect);
    // In a table of one column, `""` is how an empty cell differs from an empty line.
    if (row.value(0).trim() === "" && reach(row.cells()) === 0 && !(width === 1 && split.hasQuotes)) return undefined;
    if (width === undefined) this.#setWidth(this.#table.names?.length ?? widthUnder(row.cells(), this.#table));
    else if (split.bounds.length !== 2 * width) this.#checkFit(row.cells(), width, start);
    return row;
  }

  /** With too few or too many cells, a value may stand under another's name, where `drop` would miss it. */
  #checkFit(cells: readonly string[], width: number, start: number): void {
    if (cells.length < width || reach(cells) > width) {
      const count = `${cells.length} ${cells.length === 1 ? "cell" : "cells"}`;
      const { names, directives } = this.#table;
      const source = !names ? "the header" : directives.startsWith("#") ? "#Fields" : "columns";
      const delimiter = JSON.stringify(this.reader.dialect.delimiter);
      const hint = cells.length === width + 1 ? ". If every row starts with its name, set rowNames: true" : "";
      throw malformed(this.#lineAt(start), `has ${count}, but ${source} has ${width} (delimiter ${delimiter})${hint}`);
    }
  }

  #lineAt(offset: number): number {
    const text = this.#text;
    if (this.reader.dialect.endsAtReturn) return this.#line + text.slice(0, offset).split(/\r\n|\n|\r/).length - 1;
    let line = this.#line;
    for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) line++;
    return line;
  }
}
