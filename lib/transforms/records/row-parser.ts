// Drives Papa Parse over whole lines, and adds what it leaves open: line numbers, mixed line ends and a row's width.
import Papa from "papaparse";
import { reach } from "../tables/guess-table.ts";
import { malformed, tooLong } from "./errors.ts";
import { inSmallPieces, type Row } from "./source.ts";

interface Dialect {
  delimiter: string;
  /** LF stands for CRLF too. */
  lineEnd: "\n" | "\r";
  firstLine: number;
  /** How far the first rows reach. Nameless columns beyond that are only trailing delimiters. */
  filledColumns: number;
  maxRecordLength: number;
}

const CR = 0x0d;
const STRAY_QUOTE = "has text after a closing quote. A quote inside a quoted cell must be doubled";

export class RowParser {
  readonly #dialect: Dialect;
  /** What is not parsed yet, and the line on which it starts. */
  #text = "";
  #line: number;
  #width: number | undefined;
  /** One for all batches: a parser for each keeps its rows alive until a full garbage collection. */
  readonly #parser: Papa.Parser;
  readonly #rows: Row[] = [];
  /** Where in the text the next row starts. */
  #start = 0;

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
    this.#line = dialect.firstLine;
    const { delimiter, lineEnd: newline } = dialect;
    this.#parser = new Papa.Parser({ delimiter, newline, fastMode: false, step: (result) => this.#take(result) });
  }

  /** The header, then each row that is not empty, with as many cells as the header. */
  async *batches(pieces: AsyncIterable<string>): AsyncGenerator<Row[]> {
    const { lineEnd, maxRecordLength } = this.#dialect;
    let unfinished = 0;
    for await (const piece of inSmallPieces(pieces)) {
      this.#text += piece;
      // A long record is tried again only once it has doubled, which keeps the time linear.
      if (this.#text.length < Math.min(2 * unfinished, maxRecordLength)) continue;
      yield this.#parse(this.#text.slice(0, this.#text.lastIndexOf(lineEnd) + 1));
      unfinished = this.#text.length;
      if (unfinished > maxRecordLength) throw tooLong(this.#line, maxRecordLength);
    }
    const rows = this.#parse(this.#text + lineEnd);
    if (this.#text) throw malformed(this.#line, "has a quote that is never closed");
    yield rows;
  }

  #parse(lines: string): Row[] {
    const { errors } = this.#parser.parse(lines, 0, true);
    this.#line = this.#lineAt(this.#start);
    if (errors.length > 0) throw malformed(this.#line, STRAY_QUOTE);
    this.#text = this.#text.slice(this.#start);
    this.#start = 0;
    return this.#rows.splice(0);
  }

  #take({ data, errors, meta }: Papa.ParseStepResult<string[][]>): void {
    const { maxRecordLength } = this.#dialect;
    const start = this.#start;
    if (errors.length > 0) throw malformed(this.#lineAt(start), STRAY_QUOTE);
    if (meta.cursor - start > maxRecordLength) throw tooLong(this.#lineAt(start), maxRecordLength);
    const raw = this.#text.slice(start, meta.cursor);
    const cells = data[0] as string[];
    if (this.#text.charCodeAt(meta.cursor - 2) === CR) removeReturn(cells, raw);
    if (this.#isFilled(cells, raw)) {
      if (cells.length !== this.#width) this.#fit(cells, start);
      this.#rows.push({ raw, cells });
    }
    this.#start = meta.cursor;
  }

  /** In a table of one column, `""` is how an empty cell differs from an empty line. */
  #isFilled(cells: string[], raw: string): boolean {
    return cells[0]?.trim() !== "" || reach(cells) > 0 || (this.#width === 1 && raw.startsWith('"'));
  }

  /** With too few or too many cells, a value may stand under another's name, where `drop` would miss it. */
  #fit(cells: string[], start: number): void {
    this.#width ??= Math.max(reach(cells), Math.min(cells.length, this.#dialect.filledColumns));
    if (cells.length < this.#width || reach(cells) > this.#width) {
      const count = `${cells.length} ${cells.length === 1 ? "cell" : "cells"}`;
      const delimiter = JSON.stringify(this.#dialect.delimiter);
      throw malformed(this.#lineAt(start), `has ${count}, but the header has ${this.#width} (delimiter ${delimiter})`);
    }
    cells.length = this.#width;
  }

  #lineAt(offset: number): number {
    const { lineEnd } = this.#dialect;
    let line = this.#line;
    for (let at = this.#text.indexOf(lineEnd); at >= 0 && at < offset; at = this.#text.indexOf(lineEnd, at + 1)) line++;
    return line;
  }
}

/** The CR of a CRLF stays on a last cell that has no quotes. */
function removeReturn(cells: string[], raw: string): void {
  const last = cells.at(-1) ?? "";
  if (last.endsWith("\r") && !raw.endsWith('\r"\r\n')) cells[cells.length - 1] = last.slice(0, -1);
}
