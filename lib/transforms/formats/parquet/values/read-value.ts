// A stored value as JavaScript has it. Whatever a number cannot hold exactly is a bigint or text.
import { isUtf8 } from "node:buffer";
import { damaged } from "../format/errors.ts";
import { logicalType } from "../format/logical-type.ts";
import type { Column } from "../format/schema.ts";
import { TYPE } from "../format/structs.ts";
import type { Page } from "../format/values.ts";
import { dateText, splitTicks, ticksPerDay, timeText } from "./clock.ts";

export const JULIAN_DAY_OF_1970 = 2_440_588;
export const MAX_DECIMAL_BYTES = 512;
const MAX_REMEMBERED_ENTRIES = 2 ** 15;

/** A Buffer only for bytes that are not UTF-8. */
export type Scalar = string | number | bigint | boolean | Buffer;
export type Reader<Value> = (bytes: Buffer, start: number, end: number) => Value;

function readText(bytes: Buffer, start: number, end: number): string | Buffer {
  const text = bytes.toString("utf8", start, end);
  return text.includes("\ufffd") && !isUtf8(bytes.subarray(start, end))
    ? Buffer.from(bytes.subarray(start, end))
    : text;
}

function integerReader({ type }: Column, isSigned: boolean): Reader<number | bigint> {
  if (type === TYPE.int32) return (bytes, at) => (isSigned ? bytes.readInt32LE(at) : bytes.readUInt32LE(at));
  return (bytes, at) => {
    const value =
      (isSigned ? bytes.readInt32LE(at + 4) : bytes.readUInt32LE(at + 4)) * 2 ** 32 + bytes.readUInt32LE(at);
    if (Number.isSafeInteger(value)) return value;
    return isSigned ? bytes.readBigInt64LE(at) : bytes.readBigUInt64LE(at);
  };
}

export function readBigEndian(bytes: Buffer, start: number, end: number): bigint {
  if (end - start > MAX_DECIMAL_BYTES) throw damaged("a decimal is longer than its precision allows");
  return BigInt.asIntN(8 * (end - start), BigInt(`0x0${bytes.toString("hex", start, end)}`));
}

export function decimalText(unscaled: number | bigint, scale: number): string {
  if (scale === 0) return String(unscaled);
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, "0");
  return `${unscaled < 0 ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

export function fromHalf(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 0x1f, (bits & 0x3ff) / 0x400];
  const special = fraction === 0 ? Number.POSITIVE_INFINITY : Number.NaN;
  const size = exponent === 0x1f ? special : 2 ** (Math.max(exponent, 1) - 15) * (Math.sign(exponent) + fraction);
  return bits & 0x8000 ? -size : size;
}

/** 0.1, as it was written, and not 0.10000000149011612. */
export function shortest(float: number): number {
  for (let digits = 6; digits <= 9 && !Number.isInteger(float); digits++) {
    const short = Number(float.toPrecision(digits));
    if (Math.fround(short) === float) return short;
  }
  return float;
}

export function uuidText(bytes: Buffer, start?: number, end?: number): string {
  return bytes.toString("hex", start, end).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export function timestampText(digits: number, zone: string): (ticks: bigint) => string {
  const day = ticksPerDay(digits);
  return (ticks) => {
    const [days, rest] = splitTicks(ticks, day);
    return `${dateText(days)}T${timeText(rest, digits)}${zone}`;
  };
}

export function valueReader(column: Column): Reader<Scalar> {
  const type = logicalType(column);
  const integer = integerReader(column, type.kind !== "integer" || type.isSigned);
  switch (type.kind) {
    case "boolean":
      return (bytes, at) => bytes[at] === 1;
    case "integer":
      return integer;
    case "float":
      if (column.width === 2) return (bytes, at) => fromHalf(bytes.readUInt16LE(at));
      return (bytes, at) => (column.width === 4 ? shortest(bytes.readFloatLE(at)) : bytes.readDoubleLE(at));
    case "decimal": {
      const unscaled = column.type >= TYPE.bytes ? readBigEndian : integer;
      return (bytes, start, end) => decimalText(unscaled(bytes, start, end), type.scale);
    }
    case "date":
      return (bytes, at) => dateText(bytes.readInt32LE(at));
    case "time":
      return (bytes, start, end) => timeText(BigInt(integer(bytes, start, end)), type.digits);
    case "timestamp": {
      const text = timestampText(type.digits, type.isUtc ? "Z" : "");
      return (bytes, start, end) => text(BigInt(integer(bytes, start, end)));
    }
    case "int96": {
      const [text, day] = [timestampText(9, ""), ticksPerDay(9)];
      return (bytes, at) =>
        text(BigInt(bytes.readInt32LE(at + 8) - JULIAN_DAY_OF_1970) * day + bytes.readBigInt64LE(at));
    }
    case "uuid":
      return uuidText;
    default:
      return readText;
  }
}

/** Returns a function that reads a value of one chunk's pages. It remembers the entries of their dictionary. */
export function pageReader(column: Column): (page: Page, at: number) => Scalar {
  const read = valueReader(column);
  const entries = new Map<number, Scalar>();
  return ({ values: { bytes, starts, ends }, indices }, at) => {
    const index = indices ? (indices[at] as number) : at;
    const known = indices && entries.get(index);
    if (known !== undefined) return known;
    const value = read(bytes, starts[index] as number, ends[index] as number);
    if (indices && entries.size < MAX_REMEMBERED_ENTRIES) entries.set(index, value);
    return value;
  };
}
