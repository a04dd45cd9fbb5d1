// Detects a table's dialect (readings.ts), header (header.ts) and columns from its first rows. An option always wins
// over what the rows suggest.
import { S3Error } from "../../../s3/error.ts";
import { isQuoted, reach } from "./cells.ts";
import type { Dialect } from "./dialect.ts";
import {
  classifyHeader,
  commonest,
  countNames,
  hasData,
  hasOnlyLabels,
  likeliestHeader,
  numberColumns,
} from "./header.ts";
import { bestReading, fitsAll, type Reading, type SampleRow, type TextSample } from "./readings.ts";

const SEP_LINE = /^"?sep=([,;|\t:^~])"?[\r\n]/i;
const FIELDS_LINE = /^#fields(?:: *|\t)(\S.*)/i;
const AWS_LOG = /^(?:(?:https?|h2|grpcs|wss?) \d{4}-\S+ app\/|[\da-f]{64} \S+ \[\d\d\/)/;
const KEY_AND_VALUE = /\w=|\w"?: /;

export interface Table {
  /** The dialects that fit the first rows, the most usual first. */
  dialects: readonly Dialect[];
  /** The first row that is not empty from this one on is the header, or else the first of the data. */
  firstRow: number;
  /** Where `firstRow` starts in the sample. */
  start: number;
  /** `sure` has evidence for it. A header is `assumed` where nothing speaks against it. */
  header: "sure" | "assumed" | undefined;
  /** From `columns` or `#Fields`. They take the place of a header's. */
  names: readonly string[] | undefined;
  /** The lines above `firstRow` that tell a reader how to read the table: `sep=`, or those around `#Fields`. */
  directives: string;
  hasRowNames: boolean;
  /** Whether a line that starts with `#` is a comment if it does not fit. */
  hasComments: boolean;
  /** How many columns hold anything in the first rows. Nameless columns beyond that are only trailing delimiters. */
  filledColumns: number;
  /** The number of cells in a row, if all of the first rows end in a delimiter. */
  paddedWidth: number | undefined;
  numberColumns: readonly number[];
  /** Whether the content alone shows that this is a table, and not prose or a log with commas. */
  isEvident: boolean;
  /** Whether it is laid out as a table, though without the header that would make that evident. */
  isRegular: boolean;
  /** Whether the first line may be a title, or the header of a single column. */
  isAmbiguous: boolean;
}

/** The names in a `#Fields` line, as the W3C's log format and Zeek's have it. */
export function fieldsOf(line: string): string[] | undefined {
  const list = FIELDS_LINE.exec(line)?.[1]?.trim();
  return list?.split(list.includes("\t") ? "\t" : list.includes(",") ? /, */ : / +/);
}

export function noHeader(advice: string): S3Error {
  const message = `This table has no header: its first row looks like data. ${advice}, or set header: true if it is one.`;
  return new S3Error("UnexpectedContent", message, { permanent: true });
}

export function ambiguousFirstLine(): S3Error {
  const message =
    'The first line of this table may be a title, or the header of its only column. Set delimiter: to the character between its cells, or to "," for one column.';
  return new S3Error("UnexpectedContent", message, { permanent: true });
}

/** How many cells each row must have under this header. */
export function widthUnder(header: readonly string[], { filledColumns }: Table): number {
  return Math.max(reach(header), Math.min(header.length, filledColumns));
}

/** Finds the comments: rows that start with `#` and are neither the header (`#id,name`) nor data (`#fff,white`). */
function commentRowsIn({ rows, width }: Reading, { text, names }: TextSample): Set<SampleRow> {
  const isMarked = (row: SampleRow): boolean => text[row.start] === "#";
  const top = rows.findIndex((row) => !isMarked(row) && reach(row.cells) > 0);
  const [first = [], ...body] = rows.slice(top).map(({ cells }) => cells);
  const isHeaderBelow = (): boolean => ["sure", "likely"].includes(classifyHeader(first, body, names));
  const isComment = (row: SampleRow, index: number): boolean => {
    if (row.cells.length !== (width || 1)) return true;
    const isHeader = index === top - 1 && (hasData(first) || (hasOnlyLabels(row.cells) && !isHeaderBelow()));
    return index < top && !isHeader && /^#[\s#]/.test(row.cells[0] ?? "");
  };
  const commentRows = new Set(rows.filter((row, index) => isMarked(row) && isComment(row, index)));
  // If data rows start with `#` too, one that does not fit is damaged, and only those above the table are comments.
  const hasMarkedRows = rows.some(
    (row, index) => index > top && !commentRows.has(row) && /^#\S/.test(row.cells[0] ?? ""),
  );
  return hasMarkedRows ? new Set(rows.slice(0, Math.max(top, 0)).filter((row) => commentRows.has(row))) : commentRows;
}

/** Whether the first column holds row names, as R writes them: quoted, unique, and without a cell in the header. */
function showsRowNames([top, ...body]: readonly SampleRow[], { text, names }: TextSample): boolean {
  const startsQuoted = ({ bounds }: SampleRow): boolean => isQuoted(text, bounds[0] as number);
  if (!top || !startsQuoted(top) || !body.some(({ cells }) => reach(cells) > top.cells.length)) return false;
  const [first = [], ...rest] = body.map(({ cells }) => cells);
  return (
    body.every((row) => row.cells.length === top.cells.length + 1 && startsQuoted(row)) &&
    new Set(body.map(({ cells }) => cells[0])).size === body.length &&
    (top.cells.length > 1 || ["data", "possible"].includes(classifyHeader(first, rest, names)))
  );
}

/** Whether most of a row's cells are the given column names, which makes it a header. */
function repeatsNames(row: readonly string[], names: readonly string[]): boolean {
  const given = new Set(names.map((name) => name.toLowerCase()));
  return countNames(row, (cell) => given.has(cell.toLowerCase())) > reach(row) / 2;
}

export function sniff(given: TextSample): Table {
  const { text, names: known } = given;
  const separator = SEP_LINE.exec(text)?.[1];
  const comments = given.options.comment === false ? [] : (/^(?:#.*[\r\n]*)*/.exec(text)?.[0].split(/[\r\n]+/) ?? []);
  const fields = comments.map(fieldsOf).findLast(Boolean);
  const options = { ...(separator && { delimiter: separator }), ...(fields && { comment: "#" }), ...given.options };
  const sample = { ...given, options };
  let names = fields ?? options.columns;
  const reading = bestReading(sample, names?.length);

  const commentRows = options.comment === undefined ? commentRowsIn(reading, sample) : new Set();
  const rows = reading.rows.map((row, index) => (commentRows.has(row) || (separator && index === 0) ? [] : row.cells));
  const filled = reading.rows.filter((_, index) => reach(rows[index] ?? []) > 0);
  const top = filled[0] ? reading.rows.indexOf(filled[0]) : rows.length;
  const hasRowNames = options.rowNames ?? (!names && showsRowNames(filled, sample));
  let firstRow = hasRowNames || top === rows.length ? top : likeliestHeader(rows, known);
  let header = options.header;
  if (header === undefined && names) {
    header = !fields && repeatsNames(rows[firstRow] ?? [], names);
    if (header) names = undefined;
  }
  if (header === false) firstRow = top;

  const [first = [], ...body] = rows.slice(firstRow).filter((row) => reach(row) > 0);
  const verdict = hasRowNames ? "sure" : classifyHeader(first, body, known);
  header ??= verdict !== "data";
  const { width, count, dialects } = reading;
  const numbers = numberColumns(body.filter((row) => row.length === width));
  const start = reading.rows[firstRow]?.start ?? reading.rows.at(-1)?.end ?? 0;
  const filledColumns = Math.max(0, ...[first, ...body].map(reach));
  const [padded, paddedRows] = commonest(body.map((row) => row.length));
  const isPadded = padded > filledColumns && paddedRows === body.length && (paddedRows > 1 || padded === first.length);

  const isHive = dialects[0].delimiter === "\x01" && count > 0;
  const isEven = count > 1 && first.length === width && count >= 0.8 * body.length;
  const hasNamed =
    first.length > 1 &&
    countNames(
      first.filter((cell) => hasOnlyLabels([cell])),
      known.isNamed,
    ) > 0;
  const isLabelled = hasOnlyLabels(first) ? isEven || hasNamed : isEven && hasNamed && !hasData(first);
  const matchesOptions = count > 0 && (width === names?.length || given.options.delimiter !== undefined);
  return {
    dialects,
    firstRow,
    start,
    header: header ? (verdict === "sure" || options.header ? "sure" : "assumed") : undefined,
    names,
    directives: text.slice(0, fields ? start : separator ? reading.rows[0]?.end : 0),
    hasRowNames,
    hasComments: commentRows.size > 0 && !body.some((row) => /^#\S/.test(row[0] ?? "")),
    filledColumns,
    paddedWidth: isPadded ? padded : undefined,
    numberColumns: numbers,
    isEvident: Boolean(separator || fields) || hasRowNames || isHive || isLabelled || matchesOptions,
    isRegular: AWS_LOG.test(text) || (fitsAll(reading) && numbers.length > 0 && !KEY_AND_VALUE.test(first.join("\n"))),
    isAmbiguous: reading.isAmbiguous === true && !hasRowNames && !names,
  };
}
