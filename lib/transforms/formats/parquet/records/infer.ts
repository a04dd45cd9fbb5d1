// Tells a column's type from its first values. A type is chosen only if it loses nothing: `00501` stays text.
import { Decimal, Digits, isTree, type Tree } from "../../../model/values.ts";
import { type ColumnType, type ColumnTypes, parseDecimal, type ScalarType } from "../column-types.ts";
import { checkLimit, MAX_DEPTH } from "../format/errors.ts";
import { logicalType } from "../format/logical-type.ts";
import type { Column } from "../format/schema.ts";
import { CONVERTED, REPETITION, type SchemaElement, TYPE } from "../format/structs.ts";
import { parseDate, parseTimestamp } from "../values/clock.ts";
import type { Guard } from "./shred.ts";

const INTEGER = /^(?:0|-?[1-9]\d{0,18})$/;
/** `12e45` may be a code, so in a cell an exponent needs a point or a sign. */
const FRACTION = /^-?(?:0|[1-9]\d*)(?:\.\d+(?:e[+-]?\d{1,2})?|e[+-]\d{1,2})$/i;
const MAX_DOUBLE_DIGITS = 17;
/** An object with more keys is data, such as a map from ids, and is kept as JSON text. */
const MAX_STRUCT_FIELDS = 1000;

function numberType(text: string): ScalarType {
  if (INTEGER.test(text)) return BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? "int64" : "string";
  const digits = text.replace(/e.*|\D/gi, "").replace(/^0+/, "");
  return /[.e]|^-0$/i.test(text) && digits.length <= MAX_DOUBLE_DIGITS && Number.isFinite(Number(text))
    ? "double"
    : "string";
}

function cellType(cell: string): ScalarType {
  if (INTEGER.test(cell) || FRACTION.test(cell)) return numberType(cell);
  if (/^(?:true|false)$/i.test(cell)) return "boolean";
  if (parseDate(cell) !== undefined) return "date";
  const timestamp = parseTimestamp(cell, 6);
  return timestamp ? (timestamp.hasZone ? "timestamptz" : "timestamp") : "string";
}

/** With `areCells`, text is a table's and may stand for any type. */
function scalarType(value: unknown, areCells: boolean): ScalarType {
  if (typeof value === "string") return areCells ? cellType(value) : "string";
  if (typeof value === "number") return Number.isSafeInteger(value) ? "int64" : "double";
  if (typeof value === "bigint") return numberType(String(value));
  if (typeof value === "boolean") return "boolean";
  if (value instanceof Digits && !(value instanceof Decimal)) return numberType(value.text);
  return value instanceof Date ? "timestamptz" : value instanceof Uint8Array ? "binary" : "string";
}

export function holds(type: ScalarType, value: unknown, areCells: boolean): boolean {
  const own = scalarType(value, areCells);
  const isExactDouble = (): boolean => Number.isSafeInteger(Number(value instanceof Digits ? value.text : value));
  return own === type || (type === "double" && own === "int64" && isExactDouble());
}

/** Each field of the objects with its values, in the order in which they first appear. */
export function valuesByField(trees: readonly Tree[]): Map<string, unknown[]> {
  const fields = new Map<string, unknown[]>();
  for (const tree of trees) {
    for (const [key, value] of Object.entries(tree)) {
      if (value === undefined) continue;
      if (!fields.has(key)) fields.set(key, []);
      fields.get(key)?.push(value);
    }
  }
  return fields;
}

export function inferType(sample: readonly unknown[], areCells: boolean, depth: number = 0): ColumnType {
  checkLimit(2 * depth, MAX_DEPTH, "levels of nesting");
  const values = sample.filter((value) => value !== null && value !== undefined && !(areCells && value === ""));
  if (values.length === 0) return "string";
  if (values.every(Array.isArray)) return [inferType(values.flat(), areCells, depth + 1)];
  if (values.every((value) => isTree(value) && !Array.isArray(value))) {
    const fields = [...valuesByField(values as Tree[])];
    if (fields.length === 0 || fields.length > MAX_STRUCT_FIELDS) return "string";
    return Object.fromEntries(fields.map(([name, inner]) => [name, inferType(inner, areCells, depth + 1)]));
  }
  const candidates = [scalarType(values[0], areCells), "double"] as const;
  return candidates.find((type) => values.every((value) => holds(type, value, areCells))) ?? "string";
}

/** Holds later values to an inferred type, so that `007` does not become 7. Text can hold anything. */
export function inferredGuard(column: Column, areCells: boolean): Guard | undefined {
  const logical = logicalType(column);
  if (logical.kind === "text" || logical.kind === "binary") return undefined;
  const names: Record<string, ScalarType> = {
    integer: "int64",
    float: "double",
    timestamp: "isUtc" in logical && logical.isUtc ? "timestamptz" : "timestamp",
  };
  const type = names[logical.kind] ?? (logical.kind as ScalarType);
  return (value) => holds(type, value, areCells);
}

type Annotated = Omit<SchemaElement, "name">;

const timestamp = (isUtc: boolean): Annotated => ({
  type: TYPE.int64,
  logical: { timestamp: { isUtc, unit: { micros: {} } } },
  converted: isUtc ? CONVERTED.timestampMicros : undefined,
});

const SCALARS: Readonly<Record<ScalarType, Annotated>> = {
  string: { type: TYPE.bytes, logical: { string: {} }, converted: CONVERTED.utf8 },
  boolean: { type: TYPE.boolean },
  int32: { type: TYPE.int32 },
  int64: { type: TYPE.int64 },
  float: { type: TYPE.float },
  double: { type: TYPE.double },
  date: { type: TYPE.int32, logical: { date: {} }, converted: CONVERTED.date },
  timestamp: timestamp(false),
  timestamptz: timestamp(true),
  binary: { type: TYPE.bytes },
};

function scalarElement(type: string): Annotated {
  const decimal = parseDecimal(type);
  if (!decimal) return SCALARS[type as ScalarType];
  const physical =
    decimal.precision > 18
      ? { type: TYPE.fixedBytes, typeLength: 16 }
      : { type: decimal.precision > 9 ? TYPE.int64 : TYPE.int32 };
  return { ...physical, ...decimal, logical: { decimal }, converted: CONVERTED.decimal };
}

/** Every field is optional. */
export function elementsFor(name: string, type: ColumnType): SchemaElement[] {
  const field = { name, repetition: REPETITION.optional };
  if (typeof type === "string") return [{ ...field, ...scalarElement(type) }];
  if (Array.isArray(type)) {
    const list = { ...field, childCount: 1, logical: { list: {} }, converted: CONVERTED.list };
    return [list, { name: "list", repetition: REPETITION.repeated, childCount: 1 }, ...elementsFor("element", type[0])];
  }
  const children = Object.entries(type as ColumnTypes);
  return [{ ...field, childCount: children.length }, ...children.flatMap(([key, inner]) => elementsFor(key, inner))];
}
