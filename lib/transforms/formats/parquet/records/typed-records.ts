// What Parquet and Avro share as formats that declare their columns' types: how a file serves as a source, and how
// the first records settle the columns of a new one.
import type { Bytes } from "../../../../bytes/bytes.ts";
import { MAX_COLUMNS, tooManyColumns } from "../../../model/errors.ts";
import { NameIndex } from "../../../model/paths.ts";
import { namesOf, type Records, type Row, type Source } from "../../../model/records.ts";
import { setField, type Tree } from "../../../model/values.ts";
import { jsonText } from "../../json/values.ts";
import type { ColumnType, ColumnTypes } from "../column-types.ts";
import { valuesByField } from "./infer.ts";

const SAMPLE_ROWS = 10_000;
const SAMPLE_BYTES = 8 * 2 ** 20;

type FileSource = Omit<Source, "areCells" | "newline" | "needsColumns" | "writeBack">;

/** With `types`, even a rewrite makes a new file. */
export function typedSource(
  file: FileSource,
  write: (records: Records, types: ColumnTypes | undefined) => Bytes,
  types: ColumnTypes | undefined,
): Source {
  const writeBack = (records: Records): Bytes => write(records, types);
  const source: Source = { ...file, areCells: false, newline: "\n", needsColumns: false, writeBack };
  return types ? { ...source, rewrite: (plan) => writeBack(file.read(plan)), segments: () => undefined } : source;
}

/** About the bytes that a row holds. For one from a text, that is its length as JSON. */
function sizeOf(row: Row): number {
  return (
    row.origin.size ?? row.names.reduce((sum, name, at) => sum + name.length + jsonText(row.value(at)).length + 4, 1)
  );
}

/**
 * The records as objects, with `convert` applied to each field's value. There is always a first batch, and it is the
 * sample that settles the schema.
 */
export async function* sampleFirst({ batches }: Records, convert: (value: unknown) => unknown): AsyncGenerator<Tree[]> {
  let held: Tree[] = [];
  let heldBytes = 0;
  let isSampling = true;
  for await (const { rows } of batches) {
    for (const row of rows) {
      const tree: Tree = {};
      for (const [position, name] of row.names.entries()) setField(tree, name, convert(row.value(position)));
      held.push(tree);
      if (!isSampling) continue;
      heldBytes += sizeOf(row);
      isSampling = held.length < SAMPLE_ROWS && heldBytes < SAMPLE_BYTES;
      if (!isSampling) yield held.splice(0);
    }
    if (isSampling) continue;
    yield held;
    held = [];
  }
  if (isSampling) yield held;
}

export interface SampledColumn {
  name: string;
  /** The type that the option `schema` gives it. */
  given: ColumnType | undefined;
  values: unknown[];
}

/** The columns of a new file: those that the records declare, those in the sample, and those that `types` adds. */
export function sampledColumns(
  sample: readonly Tree[],
  { columns = [] }: Records,
  types: ColumnTypes,
): SampledColumn[] {
  const values = valuesByField(sample);
  const names = [...new Set([...namesOf(columns), ...values.keys()])];
  const index = new NameIndex([...names]);
  const given = new Map(Object.entries(types).map(([name, type]) => [index.find(name) ?? names.push(name) - 1, type]));
  if (names.length > MAX_COLUMNS) throw tooManyColumns();
  return names.map((name, at) => ({ name, given: given.get(at), values: values.get(name) ?? [] }));
}
