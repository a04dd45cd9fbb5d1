// Writes records as a new Avro file. Its schema is settled by the first of them, which are held until then.
import type { Bytes } from "../../../bytes/bytes.ts";
import { checkFilled, unreadable } from "../../model/errors.ts";
import type { Records } from "../../model/records.ts";
import { isTree, JsonText, type Tree } from "../../model/values.ts";
import { parseExactly } from "../json/values.ts";
import { type ColumnType, type ColumnTypes, parseDecimal, type ScalarType } from "../parquet/column-types.ts";
import { holds, inferType } from "../parquet/records/infer.ts";
import { sampledColumns, sampleFirst } from "../parquet/records/typed-records.ts";
import { Encoder } from "./binary.ts";
import { AvroReader, writeAvro } from "./container.ts";
import { type AvroType, nullable, type RecordType } from "./schema.ts";
import { Misfit, writeValue } from "./write-value.ts";

type Rename = (names: readonly string[]) => readonly string[];

const SCALARS: Readonly<Record<ScalarType, AvroType>> = {
  string: { type: "string" },
  boolean: { type: "boolean" },
  int32: { type: "int" },
  int64: { type: "long" },
  float: { type: "float" },
  double: { type: "double" },
  date: { type: "int", logicalType: "date" },
  timestamp: { type: "long", logicalType: "local-timestamp-micros" },
  timestamptz: { type: "long", logicalType: "timestamp-micros" },
  binary: { type: "bytes" },
};

/** Every field is optional. `rename` gives the names for those of a struct. */
function avroType(type: ColumnType, rename: Rename): AvroType {
  if (Array.isArray(type)) return nullable({ type: "array", items: avroType(type[0], rename) });
  if (typeof type !== "string") {
    const types = Object.values(type).map((inner) => avroType(inner, rename));
    return nullable(recordOf("Struct", rename(Object.keys(type)), types));
  }
  const decimal = parseDecimal(type);
  return nullable(decimal ? { type: "bytes", logicalType: "decimal", ...decimal } : SCALARS[type as ScalarType]);
}

function recordOf(name: string, names: readonly string[], types: readonly AvroType[]): RecordType {
  return { type: "record", name, fields: names.map((field, at) => ({ name: field, type: types[at] as AvroType })) };
}

/** Avro allows only letters, digits and `_` in a name. */
function validNames(names: readonly string[]): string[] {
  const isValid = (name: string): boolean => /^[A-Za-z_]\w*$/.test(name);
  const taken = new Set(names.filter(isValid));
  const uses = new Map<string, number>();
  return names.map((given) => {
    if (isValid(given)) return given;
    const unaccented = given.normalize("NFKD").replace(/\p{M}/gu, "");
    const base = unaccented.replace(/^(?=\d|$)|\W/g, "_");
    let name = base;
    while (taken.has(name)) {
      uses.set(base, (uses.get(base) ?? 1) + 1);
      name = `${base}_${uses.get(base)}`;
    }
    taken.add(name);
    return name;
  });
}

/** Holds later values to an inferred type, so that `007` does not become 7. */
function keepsType(type: ColumnType, value: unknown, areCells: boolean): boolean {
  if (value === null || value === undefined || value === "" || type === "string") return true;
  if (typeof type === "string") return holds(type as ScalarType, value, areCells);
  if (!isTree(value)) return false;
  const typeOf = (key: string): ColumnType =>
    Array.isArray(type) ? type[0] : Object.hasOwn(type, key) ? ((type as ColumnTypes)[key] as ColumnType) : "string";
  return Object.entries(value).every(([key, inner]) => keepsType(typeOf(key), inner, areCells));
}

/** A `map` that turns a number into text, or the reverse, means to change the type. */
function stillFits(type: AvroType, values: readonly unknown[]): boolean {
  const encoder = new Encoder();
  try {
    for (const value of values) writeValue(encoder, type, value, "strict");
    return true;
  } catch (error) {
    if (error instanceof Misfit) return false;
    throw error;
  }
}

interface Schema {
  /** With the names that the records have. */
  record: RecordType;
  /** The same, with names that Avro allows. */
  declared: RecordType;
  inferred: [name: string, type: ColumnType][];
}

/** The fields of an Avro source keep their types while the values fit. */
function chooseSchema(sample: readonly Tree[], records: Records, types: ColumnTypes): Schema {
  const { source } = records;
  const columns = sampledColumns(sample, records, types);
  const sourceSchema = source.native instanceof AvroReader ? (source.native.schema as RecordType) : undefined;
  const sourceTypes = new Map(sourceSchema?.fields.map(({ name, type }) => [name, nullable(type)]));
  const inferred: Schema["inferred"] = [];
  const choices = columns.map(({ name, given, values }): ((rename: Rename) => AvroType) => {
    const old = sourceTypes.get(name);
    if (!given && old && stillFits(old, values)) return () => old;
    const type = given ?? inferType(values, source.areCells);
    if (!given) inferred.push([name, type]);
    return (rename) => avroType(type, rename);
  });
  const recordWith = (rename: Rename): RecordType =>
    recordOf(
      "Row",
      rename(columns.map(({ name }) => name)),
      choices.map((choice) => choice(rename)),
    );
  return { record: recordWith((same) => same), declared: recordWith(validNames), inferred };
}

/** `given` has the types of those columns that are not to be told from their values. */
export async function* writeRecords(records: Records, given: ColumnTypes = {}): Bytes {
  const batches = sampleFirst(records, (value) => (value instanceof JsonText ? parseExactly(value.text) : value));
  try {
    const sample: Tree[] = (await batches.next()).value;
    const { record, declared, inferred } = chooseSchema(sample, records, given);
    async function* trees(): AsyncIterable<Tree[]> {
      yield sample.splice(0);
      yield* batches;
    }
    let rowCount = 0;
    let valueCount = 0;
    yield* writeAvro(declared, trees(), (encoder, tree) => {
      valueCount += Object.keys(tree).length;
      checkFilled(++rowCount, record.fields.length, valueCount);
      try {
        const changed = inferred.find(
          ([name, type]) => Object.hasOwn(tree, name) && !keepsType(type, tree[name], records.source.areCells),
        );
        if (changed) throw new Misfit(changed[0]);
        writeValue(encoder, record, tree);
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        const fault = error.message
          ? `a value in ${JSON.stringify(error.message)} that does not fit the column's type`
          : "a field that the first rows lack";
        throw unreadable(`Row ${rowCount} has ${fault}. Give the column a type in schema.`);
      }
    });
  } finally {
    await batches.return(undefined);
  }
}
