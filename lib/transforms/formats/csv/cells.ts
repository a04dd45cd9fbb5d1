// Finds the cells of one row in one dialect. The sniffer, `records` and the PII transforms all find them here.
import { codeAt } from "../../text/match-at.ts";
import type { Dialect } from "./dialect.ts";

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

export interface SplitRow {
  /** Where each cell starts and ends in the text, without its quotes: two numbers for a cell. */
  bounds: number[];
  /** Where the next row starts. */
  end: number;
  hasQuotes: boolean;
  /** A comment is one cell. */
  isComment: boolean;
  /** A cell whose quotes do not add up is read as if it had none. `ambiguous` rows have a second reading. */
  flaw: "unclosed" | "stray" | "ambiguous" | undefined;
}

/** The quote that closes a cell whose text begins at `start`, or the end of the text. */
export function closingQuote(text: string, start: number, { backslash }: Dialect): number {
  for (let at = text.indexOf('"', start); at >= 0; at = text.indexOf('"', at + 1)) {
    if (backslash) {
      let run = at;
      while (run > start && text.charCodeAt(run - 1) === BACKSLASH) run--;
      if ((at - run) % 2 === 0) return at;
    } else if (codeAt(text, at + 1) === QUOTE) at++;
    else return at;
  }
  return text.length;
}

/** The length of the line end at `at`, or 0. Python on Windows is known to write CR CR LF. */
export function lineEndAt(text: string, at: number, { endsAtReturn }: Dialect): number {
  const code = codeAt(text, at);
  if (code !== CR) return code === LF ? 1 : 0;
  if (codeAt(text, at + 1) === LF) return 2;
  if (text.startsWith("\r\n", at + 1)) return 3;
  return endsAtReturn || at + 1 === text.length ? 1 : 0;
}

/** Where a cell without quotes ends. */
export function plainEnd(text: string, start: number, dialect: Dialect): number {
  const delimiter = dialect.delimiter.charCodeAt(0);
  const escaper = dialect.backslash && !dialect.quote ? BACKSLASH : -1;
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === delimiter || (code <= CR && lineEndAt(text, at, dialect) > 0)) return at;
    if (code === escaper) at++;
  }
  return text.length;
}

/** Blanks may stand around a quoted cell. */
export function afterBlanks(text: string, start: number, { delimiter }: Dialect): number {
  for (let at = start; ; at++) {
    const code = codeAt(text, at);
    if ((code !== SPACE && code !== TAB) || text[at] === delimiter) return at;
  }
}

export function endsCell(text: string, at: number, dialect: Dialect): boolean {
  return at >= text.length || text[at] === dialect.delimiter || lineEndAt(text, at, dialect) > 0;
}

/** The row that starts at `from`. `undefined` if it may go on past the text, which it cannot if that `isLast`. */
export function splitRow(text: string, from: number, dialect: Dialect, isLast: boolean): SplitRow | undefined {
  const isComment = dialect.comment !== undefined && text.startsWith(dialect.comment, from);
  const row: SplitRow = { bounds: [], end: from, hasQuotes: false, isComment, flaw: undefined };
  const delimiter = dialect.delimiter.charCodeAt(0);
  let at = from;
  if (isComment) {
    at = plainEnd(text, from, { ...dialect, delimiter: "\n", backslash: false });
    row.bounds.push(from, at);
  } else {
    const line = plainLine(text, from, dialect);
    for (; ; at += dialect.isSpaced && codeAt(text, at + 1) === SPACE ? 2 : 1) {
      const isPlain = at - from < line.length && text.charCodeAt(at) > QUOTE;
      if (isPlain) {
        const next = line.indexOf(dialect.delimiter, at - from);
        const end = from + (next < 0 ? line.length : next);
        row.bounds.push(at, end);
        at = end;
      } else at = addCell(row, text, at, dialect, isLast);
      if (at >= text.length || text.charCodeAt(at) !== delimiter) break;
    }
  }
  row.end = at + lineEndAt(text, at, dialect);
  const mayGoOn = row.end >= text.length - 1 && text.charCodeAt(row.end - 1) !== LF;
  return isLast || (at < text.length && !mayGoOn) ? row : undefined;
}

/** The line at `from`, in which a search for the delimiter is the quickest way through. Empty if that will not do. */
function plainLine(text: string, from: number, { endsAtReturn, quote, backslash }: Dialect): string {
  const feed = endsAtReturn || (backslash && !quote) ? -1 : text.indexOf("\n", from);
  if (feed <= from) return "";
  const end = text.charCodeAt(feed - 1) === CR ? feed - 1 : feed;
  return text.charCodeAt(end - 1) === CR ? "" : text.slice(from, end);
}

/** Returns the position of the delimiter or line end after the cell, or the end of the text. */
function addCell(row: SplitRow, text: string, start: number, dialect: Dialect, isLast: boolean): number {
  const opening = afterBlanks(text, start, dialect);
  if (dialect.quote && codeAt(text, opening) === QUOTE) {
    const closing = closingQuote(text, opening + 1, dialect);
    const next = afterBlanks(text, closing + 1, dialect);
    // After blanks, a quote may as well be text.
    const isText = opening > start && text.slice(opening, closing).includes("\n");
    if (!isText && closing < text.length && endsCell(text, next, dialect)) {
      row.hasQuotes = true;
      row.bounds.push(opening + 1, closing);
      return next;
    }
    if (!isText && closing === text.length && !isLast) return closing;
    if (opening === start) row.flaw ??= closing === text.length ? "unclosed" : "stray";
  }
  const end = plainEnd(text, start, dialect);
  row.bounds.push(start, end);
  return end;
}

/** Whether the cell whose text begins at `start` stands in quotes. */
export function isQuoted(text: string, start: number): boolean {
  return start > 0 && text.charCodeAt(start - 1) === QUOTE;
}

/** The text of a quoted cell, without its escapes. Spark leaves other backslashes as they are. */
export function unquoted(stored: string, backslash: boolean): string {
  if (backslash) return stored.includes("\\") ? stored.replace(/\\(["\\])/g, "$1") : stored;
  return stored.includes('"') ? stored.replaceAll('""', '"') : stored;
}

export function cellAt(text: string, { bounds, hasQuotes }: SplitRow, column: number, dialect: Dialect): string {
  const start = bounds[2 * column] as number;
  const stored = text.slice(start, bounds[2 * column + 1]);
  if (hasQuotes && isQuoted(text, start)) return unquoted(stored, dialect.backslash);
  return dialect.backslash && !dialect.quote ? withoutBareEscapes(stored, dialect) : stored;
}

function withoutBareEscapes(stored: string, { delimiter }: Dialect): string {
  return stored.replace(/\\(.)/gs, (pair, char) => (`${delimiter}\\\r\n"`.includes(char) ? char : pair));
}

export function cellsOf(text: string, row: SplitRow, dialect: Dialect): string[] {
  const cells: string[] = [];
  for (let column = 0; 2 * column < row.bounds.length; column++) cells.push(cellAt(text, row, column, dialect));
  return cells;
}

/** How many cells there are up to the last that is filled. A title reaches less far than a header. */
export function reach(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell.trim() !== "") + 1;
}

/** Whether a row has quotes where a writer needs them, which quotes that are mere text hardly do. */
export function provesQuoting(text: string, { bounds }: SplitRow, { delimiter }: Dialect): boolean {
  return bounds.some((start, index) => {
    if (index % 2 === 1 || !isQuoted(text, start)) return false;
    const stored = text.slice(start, bounds[index + 1]);
    return !stored.includes("\n") && (stored.includes(delimiter) || stored.includes('"'));
  });
}
