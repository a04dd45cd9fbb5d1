// Finds a table's delimiter and header from its first rows.

const DELIMITERS = [",", ";", "\t", "|"];
const SAMPLE_ROWS = 200;
const SEP_LINE = /^"?sep=([,;|\t:^~])"?[\r\n]/i;
const DATA = /@|\d[\d ./-]{4}|^[\d.-]+$/;
const LABEL = /^[\p{L}_#][\p{L}\d_#/().-]*(?: [\p{L}\d_#/().-]+){0,3}(?<!\.)$/u;

type Row = string[];

/** Whether a text is a name that the reader expects a column to have. */
export type IsKnown = (name: string) => boolean;

export interface Table {
  delimiter: string;
  /** Counted from 0, with empty rows. */
  headerRow: number | undefined;
}

function rowsOf(sample: string, delimiter: string): { rows: Row[]; starts: number[] } {
  const end = `[${delimiter.replace(/[\\\]^-]/, "\\$&")}\r\n]`;
  const cells = new RegExp(`(?: *"([^"]*(?:""[^"]*)*)" *|([^${end.slice(1)}*))(\r\n|${end}|$)`, "y");
  const rows: Row[] = [];
  const starts = [0];
  let row: Row = [];
  while (rows.length < SAMPLE_ROWS) {
    const [, quoted, plain, ending] = cells.exec(sample) ?? [];
    row.push(quoted ?? plain ?? "");
    if (ending === delimiter) continue;
    rows.push(row);
    starts.push(cells.lastIndex);
    row = [];
    if (!ending) break;
  }
  return { rows, starts };
}

/** How many cells there are up to the last that is filled. A title reaches less far than a header. */
export function reach(row: Row): number {
  return row.findLastIndex((cell) => cell.trim() !== "") + 1;
}

export function hasData(row: Row): boolean {
  return row.some((cell) => DATA.test(cell.trim()));
}

export function hasOnlyLabels(row: Row): boolean {
  return row.every((cell, index) => (cell === "" ? index === 0 : cell.length <= 40 && LABEL.test(cell)));
}

function commonest(values: readonly number[]): readonly [value: number, count: number] {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
}

function headerOf(rows: readonly Row[], first: number, isKnown: IsKnown): number | undefined {
  const [usual] = commonest(rows.map(reach).filter((cells) => cells > 0));
  const known = (row: Row): number => row.filter((cell) => cell.length < 256 && isKnown(cell.trim())).length;
  const widest = rows.findIndex((row, index) => index >= first && reach(row) >= Math.max(usual, 1));
  if (widest < 0) return undefined;
  // Titles can be as wide as the header, and a header narrower than its rows: known names decide.
  let header = widest;
  let best = known(rows[widest] ?? []);
  for (let index = first; index < Math.min(rows.length, widest + 5); index++) {
    const row = rows[index] ?? [];
    const isBelowTitle = index > widest && (reach(rows[index - 1] ?? []) === 0 || reach(row) > usual || usual === 1);
    const isCandidate = index < widest ? reach(row) > 1 : isBelowTitle || (index > widest && known(row) > 1);
    if (!isCandidate || hasData(row) || known(row) <= best) continue;
    header = index;
    best = known(row);
  }
  const cells = rows[header] ?? [];
  return best > 0 || !cells.every((cell) => DATA.test(cell)) ? header : undefined;
}

export interface GuessedTable extends Table {
  /** Whether the content alone shows that this is a table, and not prose with commas. */
  isEvident: boolean;
  /** The first rows, and where each starts in the sample. */
  rows: Row[];
  starts: number[];
  /** Whether the first row is Excel's `sep=;`. */
  hasSepLine: boolean;
}

export function guessTable(sample: string, isKnown: IsKnown, fixedDelimiter?: string): GuessedTable {
  const declared = SEP_LINE.exec(sample)?.[1];
  const fixed = fixedDelimiter ?? declared;
  const readings = (fixed ? [fixed] : DELIMITERS).map((delimiter) => {
    const { rows, starts } = rowsOf(sample, delimiter);
    const [width, count] = commonest(rows.map((row) => row.length).filter((cells) => cells > 1));
    // A wrong delimiter can give more rows, by cutting quoted cells at their line ends. The last may be cut short.
    const fitsAll = count > 1 && rows.slice(0, -1).every((row) => row.length === width || reach(row) === 0);
    return { delimiter, rows, starts, width, count, fitsAll };
  });
  const [best] = readings.sort(
    (a, b) => Number(b.fitsAll) - Number(a.fitsAll) || b.count - a.count || b.width - a.width,
  );
  const { delimiter, rows, starts, width, count } = best as (typeof readings)[number];
  const headerRow = headerOf(rows, declared ? 1 : 0, isKnown);
  const [header = [], ...body] = rows.slice(headerRow ?? rows.length).filter((row) => reach(row) > 0);
  const isRegular = count > 1 && header.length === width && count >= 0.8 * body.length;
  const hasSepLine = declared !== undefined;
  return {
    delimiter,
    headerRow,
    rows,
    starts,
    hasSepLine,
    isEvident: hasSepLine || (isRegular && hasOnlyLabels(header)),
  };
}
