// Writes records as a new file. Its schema is settled by the first of them, which are held until then.
import { type Bytes, inChunksOfAtLeast } from "../../../../bytes/bytes.ts";
import { checkFilled, unreadable } from "../../../model/errors.ts";
import { NameIndex } from "../../../model/paths.ts";
import { namesOf, type Records } from "../../../model/records.ts";
import { JsonText, type Tree } from "../../../model/values.ts";
import { parseExactly } from "../../json/values.ts";
import type { ColumnTypes } from "../column-types.ts";
import { ParquetFile } from "../format/file.ts";
import { FileWriter, MIN_OUTPUT_BYTES } from "../format/file-writer.ts";
import { logicalType } from "../format/logical-type.ts";
import { type Column, elementsOf, enclosingMap, isRepeated, parseSchema, type SchemaNode } from "../format/schema.ts";
import { type Footer, REPETITION, type SchemaElement } from "../format/structs.ts";
import { carryOver } from "../metadata/key-values.ts";
import { TypedScalar } from "../variant/values.ts";
import { elementsFor, inferredGuard, inferType } from "./infer.ts";
import { planFields } from "./plan-schema.ts";
import { ColumnBuilder, type Guard, Misfit, recordShredder } from "./shred.ts";
import { sampledColumns, sampleFirst } from "./typed-records.ts";

const GROUP_BYTES = 32 * 2 ** 20;
const CREATED_BY = "refract version 1";

interface Field {
  elements: SchemaElement[];
  guardOf(column: Column): Guard | undefined;
  source?: SchemaNode;
}

function schemaOf(fields: readonly Pick<Field, "elements">[]): SchemaElement[] {
  return [{ name: "schema", childCount: fields.length }, ...fields.flatMap(({ elements }) => elements)];
}

/** A `map` that turns a number into text, or the reverse, means to change the type. */
function keepsItsKind(column: Column): Guard | undefined {
  const { kind } = logicalType(column);
  if (kind === "text" || kind === "binary") return (value) => typeof value === "string" || value instanceof Uint8Array;
  const isNumeric = kind === "integer" || kind === "float" || kind === "boolean";
  if (!isNumeric || enclosingMap(column)?.key === column) return undefined;
  return (value) => typeof value !== "string" && (typeof value === "boolean") === (kind === "boolean");
}

function keptField(name: string, source: SchemaNode, values: readonly unknown[]): Field | undefined {
  const repetition = isRepeated(source) ? REPETITION.repeated : REPETITION.optional;
  const field = {
    elements: elementsOf(source).with(0, { ...source.element, name, repetition }),
    guardOf: keepsItsKind,
    source,
  };
  const root = parseSchema(schemaOf([field]));
  const shred = recordShredder(
    root,
    root.columns.map((column) => new ColumnBuilder(column)),
    keepsItsKind,
  );
  try {
    for (const value of values) shred({ [name]: value });
    return field;
  } catch (error) {
    if (error instanceof Misfit) return undefined;
    throw error;
  }
}

/** By name, the fields of a Parquet source, less what the projection takes out of them. */
function sourceFields({ source: { native, columns = [] }, projection }: Records): Map<string, SchemaNode> {
  if (!(native instanceof ParquetFile)) return new Map();
  const fields = planFields(native.schema, namesOf(columns), projection);
  const { children } = parseSchema(schemaOf(fields));
  return new Map(
    fields.map(({ position, keepsShape }, at) => {
      const planned = children[at] as SchemaNode;
      return [planned.element.name, keepsShape ? (native.schema.children[position] as SchemaNode) : planned];
    }),
  );
}

/** The fields of a Parquet source keep their types while the values fit. */
function chooseFields(sample: readonly Tree[], records: Records, types: ColumnTypes): Field[] {
  const { source } = records;
  const columns = sampledColumns(sample, records, types);
  // If `map` gives no row, a table's output has no columns. The source's own might be just what `map` hides.
  if (columns.length === 0 && (sample.length > 0 || !source.columns))
    throw unreadable("A Parquet file needs a column, and there is none. Name the columns in schema.");
  const { areCells } = source;
  const ofSource = sourceFields(records);
  const nodes = [...ofSource.values()];
  const sourceIndex = new NameIndex([...ofSource.keys()]);
  return columns.map(({ name, given, values }) => {
    if (given) return { elements: elementsFor(name, given), guardOf: () => undefined };
    const node = nodes[sourceIndex.find(name) ?? -1];
    return (
      (node && keptField(name, node, values)) ?? {
        elements: elementsFor(name, inferType(values, areCells)),
        guardOf: (column) => inferredGuard(column, areCells),
      }
    );
  });
}

class RecordWriter {
  readonly file = new FileWriter();
  readonly #fields: readonly Field[];
  readonly #root: SchemaNode;
  readonly #builders: ColumnBuilder[];
  readonly #shred: (record: Tree) => void;
  #row = 0;
  #groupStart = 0;
  #valueCount = 0;

  constructor(fields: readonly Field[]) {
    this.#fields = fields;
    this.#root = parseSchema(schemaOf(fields));
    const guards = this.#root.children.flatMap(({ columns }, at) =>
      columns.map((column) => fields[at]?.guardOf(column)),
    );
    this.#builders = this.#root.columns.map((column) => new ColumnBuilder(column));
    this.#shred = recordShredder(this.#root, this.#builders, ({ index }) => guards[index]);
  }

  async *add(records: readonly Tree[]): Bytes {
    for (const record of records) this.#valueCount += Object.keys(record).length;
    checkFilled(this.#row + records.length, this.#fields.length, this.#valueCount);
    for (const record of records) {
      this.#row++;
      try {
        this.#shred(record);
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        throw unreadable(`Row ${this.#row} ${error.message}. Give the column another type in schema.`);
      }
      if (this.#builders.reduce((sum, { size }) => sum + size, 0) >= GROUP_BYTES) yield* this.#endGroup();
    }
  }

  async *finish({ source: { native } }: Records): Bytes {
    if (this.#row > this.#groupStart) yield* this.#endGroup();
    const root = this.#root;
    const keyValues = native instanceof ParquetFile ? await this.#keyValuesOf(native) : undefined;
    const columnOrders = root.columns.map(() => ({ byType: {} }));
    yield* this.file.finish({ version: 1, schema: elementsOf(root), keyValues, createdBy: CREATED_BY, columnOrders });
  }

  #keyValuesOf({ footer, schema }: ParquetFile): Promise<Footer["keyValues"]> {
    const outputs = new Map(this.#fields.map((field, at) => [field.source, this.#root.children[at]]));
    const fields = schema.children.map((source) => ({ source, output: outputs.get(source), hasNewValues: true }));
    const dropsRows = this.#row < footer.rowCount;
    return carryOver(footer.keyValues, { fields, output: this.#root, withholds: true, dropsRows });
  }

  async *#endGroup(): Bytes {
    for (const builder of this.#builders) yield* this.file.write(builder.column, builder.take());
    this.file.endGroup(this.#row - this.#groupStart);
    this.#groupStart = this.#row;
  }
}

/** A variant's scalar keeps its type, for a column that is a variant too. */
function parsed(value: unknown): unknown {
  return value instanceof JsonText && !(value instanceof TypedScalar) ? parseExactly(value.text) : value;
}

/** `given` has the types of those columns that are not to be told from their values. */
export function writeRecords(records: Records, given: ColumnTypes = {}): Bytes {
  return inChunksOfAtLeast(writeFile(records, given), MIN_OUTPUT_BYTES);
}

async function* writeFile(records: Records, given: ColumnTypes): Bytes {
  let writer: RecordWriter | undefined;
  for await (const trees of sampleFirst(records, parsed)) {
    if (!writer) {
      writer = new RecordWriter(chooseFields(trees, records, given));
      yield writer.file.start();
    }
    yield* writer.add(trees);
  }
  if (writer) yield* writer.finish(records);
}
