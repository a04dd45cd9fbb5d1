// Reads CSV, TSV and other tables strictly: a table that may be read in two ways is refused.
import { foldedName } from "../../model/paths.ts";
import { type Batch, columnsOf, namesOf } from "../../model/records.ts";
import { parseStream, type Reading, type ReadOptions, startingWith, type Text } from "../text-source.ts";
import type { TableOptions } from "./dialect.ts";
import { RowParser } from "./row-parser.ts";
import { ambiguousFirstLine, noHeader, sniff, widthUnder } from "./sniff.ts";
import type { TableRow } from "./table-row.ts";
import { storedCell } from "./write-cell.ts";
import { ownTableWriter, TableHead } from "./write-table.ts";

function newlineOf(rows: string): string {
  const unquoted = rows.replace(/"[^"]*(?:"|$)/g, '"');
  return /\r?\n/.exec(unquoted)?.[0] ?? (unquoted.includes("\r") ? "\r" : "\n");
}

/** `given` is what the options and the format say of the table. */
export async function readTable(
  { sample, rest, isWhole }: Text,
  given: TableOptions,
  isCsv: boolean,
  { expectedNames = [], maxRecordLength }: ReadOptions,
): Promise<Reading> {
  const expected = new Set(expectedNames.map(foldedName));
  const isNamed = (name: string): boolean => expected.has(foldedName(name));
  const table = sniff({ text: sample, isWhole, isCsv, names: { isNamed, isKnown: isNamed }, options: given });
  if (table.isAmbiguous) throw ambiguousFirstLine();
  if (!table.header && !table.names && given.header !== false)
    throw noHeader("Name its columns with columns (or an AWS log's format with from)");

  const parser = new RowParser(table, sample.slice(0, table.start).split(/\r\n|\n|\r/).length, maxRecordLength);
  const pieces = parseStream(startingWith(sample.slice(table.start), rest), parser, maxRecordLength);
  const newline = newlineOf(sample.slice(table.start) || sample);
  let firstRows: TableRow[] = [];
  async function* batches(): AsyncIterable<Batch> {
    for await (const rows of startingWith(firstRows, pieces)) yield { rows };
  }
  while (table.header && firstRows.length === 0) {
    const next = await pieces.next();
    if (next.done) return { newline, batches: batches(), writer: () => ({ record: () => "" }) };
    firstRows = next.value;
  }

  const header = firstRows.shift();
  const labels = header?.cells().slice(0, widthUnder(header.cells(), table));
  const { names = labels ?? Array<string>(table.filledColumns).fill(""), hasRowNames, directives } = table;
  const columns = columnsOf(hasRowNames ? ["", ...names] : names);
  parser.shared.names = namesOf(columns);
  const quoting = { delimiter: parser.reader.dialect.delimiter, quote: true, backslash: false };
  const renamed = table.names?.map((name) => storedCell(name, quoting)).join(quoting.delimiter);
  const headerText = header && (renamed === undefined ? header.text : renamed + newline);
  const head = new TableHead(parser.reader, headerText, directives, hasRowNames);
  return {
    columns,
    areCells: true,
    needsColumns: true,
    newline,
    native: head,
    batches: batches(),
    writer: (records) => ownTableWriter(records, head),
  };
}
