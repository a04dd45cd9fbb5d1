// What a table's metadata must say of a served data file. Where rows were removed, the count and the bounds come from
// the output's footer: the stored ones would tell of rows that the role may not see.
import type { DerivationContext } from "../../../api/derivation.ts";
import { ParquetFile } from "../../formats/parquet/format/file.ts";
import { type LogicalType, logicalType } from "../../formats/parquet/format/logical-type.ts";
import { type Column, lineage } from "../../formats/parquet/format/schema.ts";
import { type Statistics, TYPE } from "../../formats/parquet/format/structs.ts";
import { type DataFile, dataFileDerivation, losesRows } from "./data-file.ts";
import type { TableMask } from "./table-mask.ts";
import type { Leaf } from "./table-schema.ts";

/** How many files to measure at once. That mostly waits for the store, unless a file must be transformed for it. */
export function filesAtOnce(files: readonly DataFile[]): number {
  return files.some(losesRows) ? 4 : 16;
}

export interface ColumnFacts {
  column: Column;
  type: LogicalType;
  nullCount: number;
  /** As Parquet stores a value. A column of nulls has none. */
  bounds: [min: Buffer, max: Buffer] | undefined;
}

export interface FileFacts {
  size: number;
  /** Only for a file that loses rows. */
  remaining?: { rowCount: number; of(leaf: Leaf): ColumnFacts | undefined };
}

/** Only for the types whose order every writer and engine agrees on. */
function orderOf(column: Column, type: LogicalType): ((a: Buffer, b: Buffer) => number) | undefined {
  if (type.kind === "text") return Buffer.compare;
  const isInteger = type.kind === "integer" ? type.isSigned : type.kind === "date" || type.kind === "timestamp";
  if (!isInteger) return undefined;
  return column.type === TYPE.int32
    ? (a, b) => a.readInt32LE() - b.readInt32LE()
    : (a, b) => Number(a.readBigInt64LE() - b.readBigInt64LE());
}

function columnFacts(file: ParquetFile, column: Column): ColumnFacts | undefined {
  const type = logicalType(column);
  const order = orderOf(column, type);
  const bounds: Buffer[] = [];
  let nullCount = 0;
  for (const { chunks, stored } of file.groups) {
    const { min, max, nullCount: nulls }: Statistics = chunks[column.index]?.metadata.statistics ?? {};
    const isWhole = (bound: Buffer | undefined): bound is Buffer =>
      bound !== undefined && bound.length === (column.width ?? bound.length);
    if (!order || nulls === undefined) return undefined;
    nullCount += nulls;
    if (isWhole(min) && isWhole(max)) bounds.push(min, max);
    else if (nulls < stored.rowCount) return undefined;
  }
  bounds.sort(order);
  return { column, type, nullCount, bounds: bounds[0] && [bounds[0], bounds.at(-1) as Buffer] };
}

/** `undefined` if the stored file is missing. */
export async function factsOf(
  file: DataFile,
  mask: TableMask,
  context: DerivationContext,
): Promise<FileFacts | undefined> {
  const output = await context.dependency(dataFileDerivation(file, mask));
  if (!output) return undefined;
  const size = await output.measure();
  if (!losesRows(file)) return { size };
  const parquet = await ParquetFile.open(output, context.signal);
  try {
    const pathOf = (names: readonly { name: string }[]): string => JSON.stringify(names.map(({ name }) => name));
    const flat = parquet.schema.columns.filter(({ maxRepetition }) => maxRepetition === 0);
    const columns = new Map(
      flat.map((column) => [pathOf(lineage(column).map(({ element }) => element)), columnFacts(parquet, column)]),
    );
    return { size, remaining: { rowCount: parquet.footer.rowCount, of: (leaf) => columns.get(pathOf(leaf.lineage)) } };
  } finally {
    parquet.close();
  }
}
