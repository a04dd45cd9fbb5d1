// Reads one sheet as records. Numbers and booleans keep their types, a date is its ISO text, and an empty cell is null.
import { MemoryShare } from "../../../../api/memory.ts";
import type { Input } from "../../../../api/transform.ts";
import { unreadable } from "../../../model/errors.ts";
import { foldedName } from "../../../model/paths.ts";
import type { RecordPlan } from "../../../model/record-plan.ts";
import {
  type Batch,
  columnsOf,
  type DataRecord,
  fieldsFrom,
  namesOf,
  type RecordFields,
  type Records,
  type Source,
  type SourceRow,
} from "../../../model/records.ts";
import { Digits, setField } from "../../../model/values.ts";
import { applyPlan } from "../../apply-plan.ts";
import { tableOptions } from "../../csv/dialect.ts";
import { noHeader } from "../../csv/sniff.ts";
import type { FormatOptions } from "../../record-formats.ts";
import { isCompoundFile } from "../detect.ts";
import { Package, type Part } from "../package.ts";
import { childOf } from "../xml.ts";
import { columnName } from "./area.ts";
import { findHeader, textsOf } from "./header.ts";
import { type Cell, type Sheet, Workbook } from "./workbook.ts";
import { writeWorkbook } from "./write-records.ts";

export { writeWorkbook };

class SheetRow implements SourceRow {
  readonly names: readonly string[];
  readonly origin: SourceRow = this;
  readonly size: number;
  readonly #cells: readonly (Cell | undefined)[];

  constructor(names: readonly string[], cells: readonly (Cell | undefined)[]) {
    this.names = names;
    this.#cells = cells;
    this.size = cells.reduce((sum, cell) => sum + (cell?.text.length ?? 0), 0);
  }

  value(position: number): unknown {
    const { text = "", type } = this.#cells[position] ?? {};
    if (text === "") return null;
    return type === "number" ? new Digits(text) : type === "boolean" ? text === "true" : text;
  }

  record(): DataRecord {
    const record: DataRecord = {};
    for (const [position, name] of this.names.entries()) {
      const value = this.value(position);
      setField(record, name, value instanceof Digits ? numberOf(value.text) : value);
    }
    return record;
  }

  fieldsOf(record: DataRecord): RecordFields {
    return fieldsFrom(Object.entries(record).filter(([, value]) => value !== undefined));
  }
}

function numberOf(digits: string): number | bigint {
  return /^-?\d+$/.test(digits) && !Number.isSafeInteger(Number(digits)) ? BigInt(digits) : Number(digits);
}

/** No message lists the sheets, since their names are content. */
function chosenSheet(sheets: readonly Sheet[], wanted: string | number | undefined): Part {
  const isTable = ({ part }: Sheet): boolean => /\.worksheet\+xml$/.test(part?.type ?? "");
  let sheet: Sheet | undefined;
  if (wanted === undefined) sheet = sheets.find((each) => isTable(each) && !each.isHidden);
  else if (typeof wanted === "number") sheet = sheets[wanted - 1];
  else sheet = sheets.find(({ name }) => foldedName(name) === foldedName(wanted));
  if (sheet?.part && isTable(sheet)) return sheet.part;
  throw unreadable(
    `This workbook has no ${wanted === undefined ? "visible sheet" : `sheet ${JSON.stringify(wanted)}`} of cells.`,
  );
}

export async function openSheet(input: Input, options: FormatOptions, signal: AbortSignal): Promise<Source> {
  if (await isCompoundFile(input))
    throw unreadable("This workbook is encrypted, or in the old binary format. Save it as .xlsx.");
  const memory = new MemoryShare(signal);
  const close = async (): Promise<void> => memory.shrink(0);
  try {
    const file = await Package.open(input, memory, signal);
    if (!/(?:spreadsheetml|ms-excel).*\+xml$/.test(file.main.type))
      throw unreadable("This object is no .xlsx workbook.");
    return await sourceOf(await Workbook.open(file, memory), options, close);
  } catch (error) {
    await close();
    throw error;
  }
}

async function sourceOf(workbook: Workbook, options: FormatOptions, close: Source["close"]): Promise<Source> {
  const part = chosenSheet(workbook.sheets, options.sheet);
  const expected = new Set(options.expectedNames?.map(foldedName));
  const isNamed = (name: string): boolean => expected.has(foldedName(name));
  const { header, names, cells, firstRow, sample } = await findHeader(
    workbook.read(part),
    { isNamed, isKnown: isNamed },
    tableOptions(options),
  );
  if (!header && !names && options.header !== false) throw noHeader("Name its columns with columns");
  // A table need not start in the first column.
  const filled = sample.filter(({ number }) => number >= firstRow).map(textsOf);
  const left = filled.length > 0 ? Math.min(...filled.map((texts) => texts.findIndex((text) => text !== ""))) : 0;
  const width = Math.max(left, ...filled.map(({ length }) => length)) - left;
  const columns = columnsOf(names ?? Array.from({ length: width }, (_, at) => (header && cells[left + at]) || ""));
  const columnNames = namesOf(columns);
  let hint = options.sheet === undefined && workbook.sheets.length > 1 ? "other sheets were not read" : undefined;

  async function* batches(): AsyncIterable<Batch> {
    for await (const batch of workbook.read(part)) {
      const rows: SheetRow[] = [];
      for (const { number, cells: all } of batch.rows) {
        if (number < firstRow + Number(Boolean(header))) continue;
        const placed: Cell[] = [];
        for (const cell of all) {
          if (cell.text === "" && childOf(cell.element, "f") && cell.element.attributes.t !== "str")
            hint = "formulas have no saved results";
          if (cell.text === "") continue;
          if (cell.column < left || cell.column >= left + columns.length)
            throw unreadable(`Cell ${columnName(cell.column)}${number + 1} lies outside the sheet's columns.`);
          placed[cell.column - left] = cell;
        }
        if (placed.length > 0) rows.push(new SheetRow(columnNames, placed));
      }
      yield { rows };
    }
  }

  const read = (plan: RecordPlan): Records => applyPlan({ source, columns, batches: batches() }, plan);
  const writeBack: Source["writeBack"] = (records) => writeWorkbook(records, options);
  const source: Source = {
    format: "xlsx",
    columns,
    areCells: false,
    newline: "\n",
    needsColumns: true,
    read,
    rewrite: (plan) => writeBack(read(plan)),
    writeBack,
    hint: () => hint,
    close,
  };
  return source;
}
