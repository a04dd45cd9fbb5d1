// A value as Avro stores it. Nothing is rounded but to a float: a value that does not fit exactly is turned down.
import { NameIndex } from "../../model/paths.ts";
import { Digits, isTree, JsonText, type Tree } from "../../model/values.ts";
import { cellText, parseExactly } from "../json/values.ts";
import { parseDate, parseTime, parseTimestamp } from "../parquet/values/clock.ts";
import { bigEndian, floatEncoder, unscaled } from "../parquet/values/write-value.ts";
import type { Encoder } from "./binary.ts";
import { logicalTypeOf, storedBranch } from "./read-value.ts";
import { type AvroType, branchesOf, hasChoice, isScalar, type RecordType, type ScalarType } from "./schema.ts";

const FLOATS = { float: floatEncoder(4), double: floatEncoder(8) };

/** Its message is the path of the field whose value does not fit. */
export class Misfit extends Error {}

/**
 * With `null`, a value that does not fit becomes null where its type allows that, and an unknown field is left out.
 * With `strict`, text does not fit a number, nor a number text, and a record must have every field.
 */
export type Misfits = "throw" | "strict" | "null";

function integerOf(type: ScalarType, value: unknown): number | bigint | undefined {
  const logical = logicalTypeOf(type);
  if (!logical && Number.isSafeInteger(value)) return value as number;
  const text = cellText(value).trim();
  if (logical?.kind === "date") return parseDate(text.replace(/T00:00:00\.000Z$/, ""));
  if (logical?.kind === "time") return parseTime(text, logical.digits);
  return logical?.kind === "timestamp" ? parseTimestamp(text, logical.digits)?.ticks : unscaled(text, 0);
}

function bytesFor(type: ScalarType, value: unknown): Uint8Array | undefined {
  const logical = logicalTypeOf(type);
  if (logical?.kind === "uuid") return Buffer.from(cellText(value).replaceAll("-", ""), "hex");
  if (logical?.kind !== "decimal") return value instanceof Uint8Array ? value : Buffer.from(cellText(value));
  const units = unscaled(cellText(value).trim(), logical.scale);
  const fits = units !== undefined && String(units).replace("-", "").length <= (type.precision ?? 0);
  return fits ? bigEndian(units, type.type === "fixed" ? type.size : undefined) : undefined;
}

/** Writes nothing if the value does not fit. */
function writeScalar(encoder: Encoder, type: ScalarType, value: NonNullable<unknown>): boolean {
  switch (type.type) {
    case "null":
      return false;
    case "string":
      encoder.sized(cellText(value));
      return true;
    case "boolean":
    case "enum": {
      const text = cellText(value);
      const index = type.type === "enum" ? type.symbols.indexOf(text) : ["false", "true"].indexOf(text.toLowerCase());
      if (index >= 0 && type.type === "enum") encoder.long(index);
      else if (index >= 0) encoder.raw(Uint8Array.of(index));
      return index >= 0;
    }
    case "int":
    case "long": {
      const integer = integerOf(type, value);
      const limit = type.type === "int" ? 2 ** 31 : 2 ** 63;
      const fits = integer !== undefined && integer >= -limit && integer < limit;
      if (fits) encoder.long(integer);
      return fits;
    }
    case "float":
    case "double": {
      const bytes = FLOATS[type.type](value);
      if (bytes) encoder.raw(bytes as Uint8Array);
      return bytes !== undefined;
    }
    case "bytes":
    case "fixed": {
      const bytes = bytesFor(type, value);
      if (!bytes || (type.type === "fixed" && bytes.length !== type.size)) return false;
      if (type.type === "fixed") encoder.raw(bytes);
      else encoder.sized(bytes);
      return true;
    }
  }
}

function hasAllKeys({ fields }: RecordType, tree: Tree): boolean {
  const given = Object.keys(tree).filter((key) => tree[key] !== null && tree[key] !== undefined);
  const names = new Set(fields.map(({ name }) => name));
  return given.every((key) => names.has(key));
}

/** Whether reading this type gives such a value. Among a union's branches, those come first. */
function isNatural(type: AvroType, value: unknown): boolean {
  if (type.type === "record") return isTree(value) && !Array.isArray(value) && hasAllKeys(type, value);
  if (!isScalar(type)) return isTree(value) && Array.isArray(value) === (type.type === "array");
  if (type.type === "null") return false;
  const logical = logicalTypeOf(type);
  if (logical) return typeof value === "string" || (logical.kind === "decimal" && value instanceof Digits);
  if (type.type === "string" || type.type === "enum") return typeof value === "string";
  if (type.type === "bytes" || type.type === "fixed") return value instanceof Uint8Array;
  if (type.type === "boolean") return typeof value === "boolean";
  return typeof value === "number" || typeof value === "bigint" || value instanceof Digits;
}

/** The part of a stored value that is under a key of the output. `select` may have spelt the key another way. */
function partOf(original: unknown, key: string): unknown {
  if (!isTree(original)) return undefined;
  if (Object.hasOwn(original, key)) return original[key];
  return Object.values(original)[new NameIndex(Object.keys(original)).find(key) ?? -1];
}

/** The branches to try for a value, the likeliest first. */
function candidates(
  branches: readonly AvroType[],
  value: unknown,
  misfits: Misfits,
  original: unknown,
): readonly AvroType[] {
  if (!hasChoice(branches) && misfits !== "strict") return branches;
  const stored = storedBranch(original ?? value);
  const identity = (type: AvroType): string => `${type.type} ${"name" in type ? type.name : ""}`;
  const natural = [
    ...branches.filter((branch) => stored && identity(branch) === identity(stored)),
    ...branches.filter((branch) => isNatural(branch, value)),
  ];
  return misfits === "strict" ? natural : [...natural, ...branches];
}

function writeBranch(
  encoder: Encoder,
  type: AvroType,
  value: NonNullable<unknown>,
  misfits: Misfits,
  original: unknown,
): boolean {
  if (isScalar(type)) return writeScalar(encoder, type, value);
  if (!isTree(value) || Array.isArray(value) !== (type.type === "array")) return false;
  if (type.type === "record") {
    if (misfits !== "null" && !hasAllKeys(type, value)) return false;
    if (misfits === "strict" && !type.fields.every(({ name }) => Object.hasOwn(value, name))) return false;
    for (const { name, type: own } of type.fields)
      try {
        writeValue(encoder, own, Object.hasOwn(value, name) ? value[name] : null, misfits, partOf(original, name));
      } catch (error) {
        throw error instanceof Misfit ? new Misfit(error.message ? `${name}.${error.message}` : name) : error;
      }
    return true;
  }
  const entries = Object.entries(value);
  if (entries.length > 0) encoder.long(entries.length);
  for (const [key, item] of entries) {
    if (type.type === "map") encoder.sized(key);
    const itemType = type.type === "map" ? type.values : (type as { items: AvroType }).items;
    writeValue(encoder, itemType, item, misfits, partOf(original, key));
  }
  encoder.long(0);
  return true;
}

/** `original` is the stored value that a plan made this one of. Its objects keep their branches. */
export function writeValue(
  encoder: Encoder,
  type: AvroType,
  given: unknown,
  misfits: Misfits = "throw",
  original?: unknown,
): void {
  const value = given instanceof JsonText ? parseExactly(given.text) : given;
  const branches = branchesOf(type);
  const start = encoder.length;
  const begin = (branch: AvroType): void => {
    encoder.length = start;
    if (type.type === "union") encoder.long(branches.indexOf(branch));
  };
  const isNull = value === null || value === undefined;
  for (const branch of isNull ? [] : candidates(branches, value, misfits, original)) {
    begin(branch);
    if (writeBranch(encoder, branch, value as NonNullable<unknown>, misfits, original)) return;
  }
  const nullBranch = branches.find((branch) => branch.type === "null");
  // An empty cell of a table is null in any type but text.
  if (!nullBranch || !(isNull || value === "" || misfits === "null")) throw new Misfit("");
  begin(nullBranch);
}
