// A value as a column stores it. Nothing is rounded but to a float: a value that does not fit exactly is turned down.
import { jsonText } from "../../json/values.ts";
import { logicalType } from "../format/logical-type.ts";
import type { Column } from "../format/schema.ts";
import { TYPE } from "../format/structs.ts";
import { parseDate, parseTime, parseTimestamp, splitTicks, ticksPerDay } from "./clock.ts";
import { fromHalf, JULIAN_DAY_OF_1970 } from "./read-value.ts";

const NUMBER = /^([+-]?)(?=\.?\d)(\d{0,1000})(?:\.(\d{0,1000}))?(?:e([+-]?\d{1,3}))?$/i;
const NOT_FINITE = /^(?:[+-]?inf(?:inity)?|nan)$/i;
const UUID = /^[\da-f]{8}(?:-?[\da-f]{4}){3}-?[\da-f]{12}$/i;

/** Gives text to store as UTF-8, or bytes that are valid until the next call, or `undefined` if the value does not fit. */
export type Encoder = (value: NonNullable<unknown>) => Uint8Array | string | undefined;

/** The number times 10 to the `scale`, if that is whole. */
export function unscaled(text: string, scale: number): bigint | undefined {
  const [, sign, whole, fraction = "", exponent = "0"] = NUMBER.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const shift = scale + Number(exponent) - fraction.length;
  const digits = BigInt(`${sign}0${whole}${fraction}`);
  if (shift >= 0) return digits * 10n ** BigInt(shift);
  const divisor = 10n ** BigInt(-shift);
  return digits % divisor === 0n ? digits / divisor : undefined;
}

function integerEncoder(
  width: number,
  bits: number,
  isSigned: boolean,
): (value: bigint | undefined) => Buffer | undefined {
  const scratch = Buffer.alloc(8);
  const stored = scratch.subarray(0, width);
  return (value) => {
    if (value === undefined || (isSigned ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value)) !== value)
      return undefined;
    scratch.writeBigInt64LE(BigInt.asIntN(64, value));
    return stored;
  };
}

export function bigEndian(value: bigint, fixedWidth: number | undefined): Buffer | undefined {
  const width = fixedWidth ?? (value.toString(16).length >> 1) + 1;
  if (BigInt.asIntN(8 * width, value) !== value) return undefined;
  return Buffer.from(
    BigInt.asUintN(8 * width, value)
      .toString(16)
      .padStart(2 * width, "0"),
    "hex",
  );
}

let halves: Map<number, number> | undefined;

export function floatEncoder(width: number): Encoder {
  const scratch = Buffer.alloc(width);
  return (value) => {
    const text = typeof value === "number" ? "0" : textOf(value);
    const number = typeof value === "number" ? value : Number(text.replace(/inf(?:inity)?/i, "Infinity"));
    if (!(NUMBER.test(text) && (typeof value === "number" || Number.isFinite(number))) && !NOT_FINITE.test(text))
      return undefined;
    if (width === 8) scratch.writeDoubleLE(number);
    else if (width === 4) {
      if (Number.isFinite(number) && !Number.isFinite(Math.fround(number))) return undefined;
      scratch.writeFloatLE(number);
    } else {
      halves ??= new Map(Array.from({ length: 2 ** 16 }, (_, bits) => [fromHalf(bits), bits]));
      if (!halves.has(number)) return undefined;
      scratch.writeUInt16LE(Object.is(number, 0) ? 0 : (halves.get(number) as number));
    }
    return scratch;
  };
}

function int96(ticks: bigint | undefined): Buffer | undefined {
  if (ticks === undefined) return undefined;
  const [days, nanoseconds] = splitTicks(ticks, ticksPerDay(9));
  const stored = Buffer.alloc(12);
  stored.writeBigInt64LE(nanoseconds);
  stored.writeInt32LE((days + JULIAN_DAY_OF_1970) | 0, 8);
  return stored;
}

function textOf(value: NonNullable<unknown>): string {
  if (value instanceof Date) return value.toJSON() ?? "";
  return typeof value === "string" ? value.trim() : jsonText(value);
}

export function valueEncoder(column: Column): Encoder {
  const type = logicalType(column);
  const { width = 0 } = column;
  const integer =
    type.kind === "integer" ? integerEncoder(width, type.bits, type.isSigned) : integerEncoder(width, 8 * width, true);
  switch (type.kind) {
    case "boolean":
      return (value) => BOOLEANS.get(textOf(value).toLowerCase());
    case "integer":
      return (value) => integer(Number.isSafeInteger(value) ? BigInt(value as number) : unscaled(textOf(value), 0));
    case "float":
      return floatEncoder(width);
    case "decimal": {
      const limit = 10n ** BigInt(type.precision);
      return (value) => {
        const digits = unscaled(textOf(value), type.scale);
        if (digits === undefined || digits >= limit || digits <= -limit) return undefined;
        return column.type >= TYPE.bytes ? bigEndian(digits, column.width) : integer(digits);
      };
    }
    case "date":
      return (value) => {
        const days = parseDate(textOf(value).replace(/T00:00:00\.000Z$/, ""));
        return days === undefined ? undefined : integer(BigInt(days));
      };
    case "time":
      return (value) => integer(parseTime(textOf(value), type.digits));
    case "timestamp":
      return (value) => integer(parseTimestamp(textOf(value), type.digits)?.ticks);
    case "int96":
      return (value) => int96(parseTimestamp(textOf(value), 9)?.ticks);
    case "uuid":
      return (value) => (UUID.test(textOf(value)) ? Buffer.from(textOf(value).replaceAll("-", ""), "hex") : undefined);
    default:
      return (value) => {
        const stored = typeof value === "string" || value instanceof Uint8Array ? value : textOf(value);
        return !width || Buffer.byteLength(stored) === width ? stored : undefined;
      };
  }
}

const BOOLEANS = new Map([
  ["false", Uint8Array.of(0)],
  ["true", Uint8Array.of(1)],
  ["0", Uint8Array.of(0)],
  ["1", Uint8Array.of(1)],
]);
