// Parses a table's first rows with each delimiter and way of quoting. Each attempt is a `Reading`, and the one in which
// most rows have the same width wins.
import { cellsOf, provesQuoting, reach, type SplitRow, splitRow } from "./cells.ts";
import { type Dialect, isPlausible, type TableOptions, withQuotings } from "./dialect.ts";
import {
  classifyHeader,
  commonest,
  countNames,
  hasOnlyIdentifiers,
  hasOnlyLabels,
  isUsualName,
  type Names,
  numberColumns,
} from "./header.ts";

const DELIMITERS = [",", ";", "\t", "|", "\x01"];
/** Delimiters that are tried only if they split off a column name that the user gave. */
const RARE_DELIMITERS = [":", "^", "~", "\x1f", "¦", "§"];
const SAMPLE_ROWS = 200;
/** The most rows to read, empty ones included. */
const MAX_ROWS = 5000;
const PROSE_WORD = /^(?:of|the|and|is|de)$/i;

/** The start of a text, and what is known beforehand of the table in it. */
export interface TextSample {
  text: string;
  isWhole: boolean;
  /** Whether the name or the content type says CSV. */
  isCsv: boolean;
  names: Names;
  options: TableOptions;
}

export interface SampleRow extends SplitRow {
  start: number;
  /** None for a comment. */
  cells: string[];
}

export interface Reading {
  /** The dialect in which `rows` were read, followed by those that later rows may still turn out to need. */
  dialects: [Dialect, ...Dialect[]];
  rows: SampleRow[];
  /** The cells of the rows that have any, apart from lines that start with `#`. */
  filled: string[][];
  /** The usual number of cells in a row that has several, and how many rows have it. */
  width: number;
  count: number;
  misfits: number;
  /** Whether the first line may as well be the header of a single column. */
  isAmbiguous?: boolean;
}

function readIn(dialects: Reading["dialects"], text: string, isWhole: boolean): Reading {
  const [dialect] = dialects;
  const rows: SampleRow[] = [];
  const filled: SampleRow[] = [];
  for (let start = 0; start < text.length && filled.length < SAMPLE_ROWS && rows.length < MAX_ROWS; ) {
    // Take a row that the sample cuts short only if there is no other.
    const row = splitRow(text, start, dialect, isWhole || filled.length === 0);
    if (!row) break;
    const read = { ...row, start, cells: row.isComment ? [] : cellsOf(text, row, dialect) };
    rows.push(read);
    if (reach(read.cells) > 0) filled.push(read);
    start = row.end;
  }
  const unmarked = filled.filter(({ start }) => text[start] !== "#");
  const counted = unmarked.length > 1 ? unmarked : filled;
  const [width, count] = commonest(counted.map(({ cells }) => cells.length).filter((cells) => cells > 1));
  const misfits = counted.filter(({ cells, flaw }) => flaw || cells.length !== (width || 1)).length;
  return { dialects, rows, filled: counted.map(({ cells }) => cells), width, count, misfits };
}

/** Reads the sample with one delimiter, in the way of quoting that fits best. */
function readWith(delimiter: string, { text, isWhole, options }: TextSample): Reading {
  const outsideQuotes = text.replace(/"[^"]*(?:"|$)/g, '"');
  const cells = options.delimiter || !",;|".includes(delimiter) ? [] : outsideQuotes.slice(0, -1).split(delimiter);
  const spaced = cells.slice(1).filter((cell) => cell.startsWith(" ")).length;
  const isSpaced = spaced > 1 && spaced >= cells.length / 2 && cells.slice(1).every((cell) => /^[ "]/.test(cell));
  const endsAtReturn = outsideQuotes.split(/\r(?!\r?\n)/).length >= Math.max(2, outsideQuotes.split("\n").length);
  let dialects = withQuotings({ delimiter, isSpaced, endsAtReturn, comment: options.comment || undefined }, options);

  let best = readIn(dialects as Reading["dialects"], text, isWhole);
  const top = best.rows.find(({ cells }) => cells.length === (best.width || 1) && reach(cells) > 0);
  const isProof = (row: SampleRow): boolean =>
    row.hasQuotes && !row.flaw && (row === top || provesQuoting(text, row, best.dialects[0]));
  if (best.rows.some(isProof)) dialects = dialects.filter(({ quote }) => quote);
  best.dialects = dialects as Reading["dialects"];
  for (const [index, dialect] of dialects.entries()) {
    if (index === 0 || best.misfits === 0 || !isPlausible(dialect, text)) continue;
    const later = dialects.slice(index + 1).filter(({ quote }) => quote === dialect.quote);
    const other = readIn([dialect, ...later], text, isWhole);
    if (other.misfits < best.misfits) best = other;
  }
  return best;
}

export function fitsAll({ count, misfits }: Reading): boolean {
  return count > 1 && misfits === 0;
}

/** Whether the table is separated by spaces. Any prose has spaces, so this needs strong evidence. */
function isSpaceSeparated({ filled, rows, width }: Reading, { isCsv, names }: TextSample): boolean {
  const [top = [], ...body] = filled;
  if (width < 2 || body.length === 0 || body.some((cells) => cells.length !== width)) return false;
  if (rows.every(({ flaw, hasQuotes, cells }) => !flaw && (hasQuotes || reach(cells) === 0)))
    return top.length >= width - 1 && hasOnlyLabels(top);
  if (top.length !== width || top.some((cell) => PROSE_WORD.test(cell)) || names.isNamed(top.join(" "))) return false;
  const numbers = numberColumns(body).length;
  if (!hasOnlyLabels(top)) return !isCsv && width > 2 && numbers > width / 2;
  if (countNames(top, names.isNamed) > 0) return numbers > 0 || (body.length > 1 && hasOnlyIdentifiers(top));
  return numbers > 0 && width > (isCsv ? 4 : 2);
}

/** Classifies a lone cell above wider rows: a title, or the header of one column whose values hold a delimiter. */
function classifyTopLine(reading: Reading, { names }: TextSample): "title" | "header" | "either" {
  const { filled, rows, dialects } = reading;
  const [top = [], ...below] = filled;
  const wide = below.findIndex((cells) => cells.length > 1);
  const candidate = below[wide];
  const indexOf = (row: string[] | undefined): number => rows.findIndex(({ cells }) => cells === row);
  const isSetApart = rows.slice(indexOf(top), indexOf(candidate)).some(({ cells }) => reach(cells) === 0);
  if (top.length !== 1 || !candidate || isSetApart || !hasOnlyLabels(top)) return "title";
  const verdict = classifyHeader(candidate, below.slice(wide + 1), names);
  const hasUsualName = candidate.some((cell) => isUsualName(cell.trim().replaceAll(" ", "_")));
  const single = below.filter((cells) => cells.length === 1).length;
  if (verdict === "sure" || hasUsualName || (verdict === "likely" && single <= wide)) return "title";
  if (countNames(top, names.isNamed) > 0 || single >= below.length / 2) return "header";
  const [{ delimiter, isSpaced }] = dialects;
  if (delimiter === "\t" || delimiter === "\x01") return "title";
  if (delimiter === ",") return isSpaced && hasOnlyIdentifiers(top) ? "header" : "title";
  if (hasOnlyIdentifiers(top) || verdict === "data" || reading.misfits > wide + 1) return "header";
  return top.join().includes(" ") ? "title" : "either";
}

function isNamedHeader(cells: readonly string[], { isNamed }: Names): boolean {
  return cells.length > 1 && hasOnlyLabels(cells) && countNames(cells, isNamed) > 0 && !isNamed(cells.join(" "));
}

/** Picks the best reading of the sample. `columns` is how many the table has, if that is known. */
export function bestReading(sample: TextSample, columns: number | undefined): Reading {
  if (sample.options.delimiter) return readWith(sample.options.delimiter, sample);
  const isExpected = ({ width, count, filled }: Reading): boolean =>
    columns === 1 ? count === 0 : width === columns && count >= filled.length / 2;
  // Try only one of the delimiters that the text lacks, since each of them reads it as one column.
  const absent = DELIMITERS.find((delimiter) => !sample.text.includes(delimiter));
  const readings = DELIMITERS.filter((delimiter) => delimiter === absent || sample.text.includes(delimiter)).map(
    (delimiter) => readWith(delimiter, sample),
  );
  // Rank a perfect fit above the row count. A wrong delimiter can give more rows, by cutting quoted cells at line ends.
  const best = readings.toSorted(
    (a, b) =>
      Number(isExpected(b)) - Number(isExpected(a)) ||
      Number(fitsAll(b)) - Number(fitsAll(a)) ||
      b.count - a.count ||
      b.width - a.width,
  )[0] as Reading;
  if (isExpected(best)) return best;
  if (columns || best.count <= best.filled.length / 2) {
    const spaces = readWith(" ", sample);
    if (isExpected(spaces) || (!fitsAll(best) && isSpaceSeparated(spaces, sample))) return spaces;
  }
  const [firstLine = ""] = best.count === 0 ? (best.filled[0] ?? []) : [];
  const rare = RARE_DELIMITERS.find((delimiter) => isNamedHeader(firstLine.split(delimiter), sample.names));
  if (rare) return readWith(rare, sample);
  const top = sample.options.rowNames ? "title" : classifyTopLine(best, sample);
  const oneColumn = readings.find(({ count, misfits }) => count + misfits === 0);
  if (top === "header" && oneColumn) return oneColumn;
  return { ...best, isAmbiguous: top === "either" };
}
