// A stored value as JavaScript has it. Dates, times and decimals are the text that Parquet's would be.
import { Decimal, isTree, setField, type Tree } from "../../model/values.ts";
import { dateText, timeText } from "../parquet/values/clock.ts";
import {
  decimalText,
  MAX_DECIMAL_BYTES,
  readBigEndian,
  shortest,
  timestampText,
  uuidText,
} from "../parquet/values/read-value.ts";
import { damaged, tooLarge } from "../refusals.ts";
import type { Decoder } from "./binary.ts";
import { type AvroType, hasChoice, MAX_DEPTH, type ScalarType } from "./schema.ts";

const MAX_SCALE = 1000;
const CLOCK = /^(time|timestamp|local-timestamp)-(millis|micros|nanos)$/;
const DIGITS: Readonly<Record<string, number>> = { millis: 3, micros: 6, nanos: 9 };

export type LogicalType =
  | { kind: "date" | "uuid" }
  | { kind: "decimal"; scale: number }
  | { kind: "time"; digits: number }
  | { kind: "timestamp"; digits: number; isUtc: boolean; text(ticks: bigint): string };

const logicalTypes = new WeakMap<ScalarType, LogicalType | undefined>();

/** `undefined` for a logical type that is unknown or does not suit its type. Avro says to ignore those. */
export function logicalTypeOf(type: ScalarType): LogicalType | undefined {
  if (!type.logicalType) return undefined;
  if (!logicalTypes.has(type)) logicalTypes.set(type, parseLogicalType(type));
  return logicalTypes.get(type);
}

function parseLogicalType(scalar: ScalarType): LogicalType | undefined {
  const { type, logicalType = "", scale = 0 } = scalar;
  if (logicalType === "uuid" && type === "fixed" && scalar.size === 16) return { kind: "uuid" };
  if (logicalType === "decimal" && (type === "bytes" || type === "fixed"))
    return Number.isInteger(scale) && scale >= 0 && scale <= MAX_SCALE ? { kind: "decimal", scale } : undefined;
  if (type !== "int" && type !== "long") return undefined;
  if (logicalType === "date" && type === "int") return { kind: "date" };
  const [, clock, unit = ""] = CLOCK.exec(logicalType) ?? [];
  if (!clock) return undefined;
  const digits = DIGITS[unit] as number;
  if (clock === "time") return { kind: "time", digits };
  const isUtc = clock === "timestamp" && !("adjust-to-utc" in scalar && scalar["adjust-to-utc"] === false);
  return { kind: "timestamp", digits, isUtc, text: timestampText(digits, isUtc ? "Z" : "") };
}

function decimalOf(bytes: Buffer, scale: number): Decimal {
  if (bytes.length > MAX_DECIMAL_BYTES) throw damaged("Avro", "a decimal is too long");
  return new Decimal(decimalText(readBigEndian(bytes, 0, bytes.length), scale));
}

function readStored(decoder: Decoder, type: ScalarType): unknown {
  switch (type.type) {
    case "null":
      return null;
    case "boolean":
      return decoder.take(1)[0] !== 0;
    case "int":
    case "long":
      return decoder.long();
    case "float":
      return shortest(decoder.take(4).readFloatLE());
    case "double":
      return decoder.take(8).readDoubleLE();
    case "string":
      return decoder.take().toString();
    case "bytes":
      return decoder.take();
    case "fixed":
      return decoder.take(type.size);
    case "enum":
      return decoder.oneOf(type.symbols);
  }
}

export function readScalar(decoder: Decoder, type: ScalarType): unknown {
  const stored = readStored(decoder, type);
  const logical = logicalTypeOf(type);
  switch (logical?.kind) {
    case undefined:
      return stored;
    case "decimal":
      return decimalOf(stored as Buffer, logical.scale);
    case "uuid":
      return uuidText(stored as Buffer);
    case "date":
      return dateText(Number(stored));
    case "time":
      return timeText(BigInt(stored as number), logical.digits);
    case "timestamp":
      return logical.text(BigInt(stored as number));
  }
}

export function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) throw tooLarge(`a value of over ${MAX_DEPTH} levels`);
}

const storedBranches = new WeakMap<Tree, AvroType>();

/** The branch of a union that an object was read from. Its fields do not tell, since two records may have the same. */
export function storedBranch(value: unknown): AvroType | undefined {
  return isTree(value) ? storedBranches.get(value) : undefined;
}

export function copyBranch(original: Tree, copy: Tree): void {
  const branch = storedBranches.get(original);
  if (branch) storedBranches.set(copy, branch);
}

/** A union gives the value of its branch. */
export function readValue(decoder: Decoder, type: AvroType, depth: number = 0): unknown {
  decoder.countValue();
  checkDepth(depth);
  switch (type.type) {
    case "union": {
      const branch = decoder.oneOf(type.branches);
      const value = readValue(decoder, branch, depth);
      if (hasChoice(type.branches) && isTree(value)) storedBranches.set(value, branch);
      return value;
    }
    case "record": {
      const tree: Tree = {};
      for (const field of type.fields) setField(tree, field.name, readValue(decoder, field.type, depth + 1));
      return tree;
    }
    case "array": {
      const items: unknown[] = [];
      for (let left = decoder.itemCount(); left > 0; left = left - 1 || decoder.itemCount())
        items.push(readValue(decoder, type.items, depth + 1));
      return items;
    }
    case "map": {
      const tree: Tree = {};
      for (let left = decoder.itemCount(); left > 0; left = left - 1 || decoder.itemCount())
        setField(tree, decoder.take().toString(), readValue(decoder, type.values, depth + 1));
      return tree;
    }
    default:
      return readScalar(decoder, type);
  }
}
