import { type GuessedTable, guessTable, hasData, hasOnlyLabels, type IsKnown, reach } from "../tables/guess-table.ts";
import { columnsOf, fold } from "./names.ts";
import type { CheckedOptions } from "./options.ts";
import { RowParser } from "./row-parser.ts";
import { type Row, type Source, startingWith } from "./source.ts";

/** A row of data that passed for the header would escape `where`, so a row above it that may be the header is. */
function headerRowOf({ rows, headerRow, hasSepLine }: GuessedTable, isKnown: IsKnown): number {
  const first = hasSepLine ? 1 : 0;
  if (headerRow === undefined) return first;
  const guessed = rows[headerRow] ?? [];
  if (guessed.some(isKnown)) return headerRow;
  const above = rows.findLastIndex((row, index) => index >= first && index < headerRow && reach(row) > 0);
  const row = rows[above] ?? [];
  if (row.some(isKnown)) return above;
  if (reach(row) < 2 || hasData(row)) return headerRow;
  return hasData(guessed) || (above === headerRow - 1 && hasOnlyLabels(row.slice(0, reach(row)))) ? above : headerRow;
}

/** As in `id, name`, where the space is no part of a cell. */
function isAlwaysSpaced(unquoted: string, delimiter: string): boolean {
  const cells = unquoted.split(delimiter).slice(1);
  return /[,;|]/.test(delimiter) && cells.length > 1 && cells.every((cell) => cell.startsWith(" "));
}

function newlineOf(unquoted: string): string {
  return /\r?\n/.exec(unquoted)?.[0] ?? (unquoted.includes("\r") ? "\r" : "\n");
}

/** `sample` is the start of the text, and `rest` what follows. */
export async function readTable(
  sample: string,
  rest: AsyncIterator<string>,
  fixedDelimiter: string | undefined,
  { select = [], drop = [], maxRecordLength }: CheckedOptions,
): Promise<Source> {
  const names = new Set([...select, ...drop].map(fold));
  const isKnown = (name: string): boolean => names.has(fold(name));
  const guess = guessTable(sample, isKnown, fixedDelimiter);
  const { rows, starts } = guess;
  const headerRow = headerRowOf(guess, isKnown);
  const start = starts[headerRow] ?? 0;
  const unquoted = sample.slice(start).replace(/"[^"]*(?:"|$)/g, '"');
  const newline = newlineOf(unquoted);
  const isSpaced = !fixedDelimiter && isAlwaysSpaced(unquoted.slice(0, -1), guess.delimiter);
  const delimiter = guess.delimiter + (isSpaced ? " " : "");
  const parser = new RowParser({
    delimiter,
    lineEnd: newline === "\r" ? "\r" : "\n",
    firstLine: sample.slice(0, start).split(/\r\n|\n|\r/).length,
    filledColumns: Math.max(0, ...rows.slice(headerRow).map(reach)),
    maxRecordLength,
  });
  const batches = parser.batches(startingWith(sample.slice(start), rest));
  const format = delimiter === "\t" ? "tsv" : "csv";
  for (let batch = await batches.next(); !batch.done; batch = await batches.next()) {
    const header: Row | undefined = batch.value.shift();
    if (!header) continue;
    const sepLine = guess.hasSepLine ? sample.slice(0, starts[1]) : "";
    const table = { columns: columnsOf(header.cells ?? []), delimiter, raw: header.raw, sepLine };
    return { format, newline, table, batches: startingWith(batch.value, batches) };
  }
  return { format, newline, batches: [] };
}
