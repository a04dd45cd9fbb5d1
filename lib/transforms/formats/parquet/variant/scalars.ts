// A variant's primitives as the values that columns of the same types give, and back.
import { damaged } from "../format/errors.ts";
import { logicalType } from "../format/logical-type.ts";
import { type Column, parseSchema } from "../format/schema.ts";
import { type SchemaElement, TYPE } from "../format/structs.ts";
import { decimalText, type Reader, readBigEndian, type Scalar, valueReader } from "../values/read-value.ts";
import { valueEncoder } from "../values/write-value.ts";
import { PRIMITIVE, type Primitive, primitive } from "./encoding.ts";

const MAX_SCALE = 38;
/** Each type of decimal, with the digits that it holds and their bytes. */
const DECIMALS = [
  { type: PRIMITIVE.decimal4, precision: 9, width: 4 },
  { type: PRIMITIVE.decimal8, precision: 18, width: 8 },
  { type: PRIMITIVE.decimal16, precision: 38, width: 16 },
] as const;

function columnOf(type: number, rest: Partial<SchemaElement> = {}): Column {
  const root = parseSchema([
    { name: "", childCount: 1 },
    { name: "", type, ...rest },
  ]);
  return root.columns[0] as Column;
}

function clock(kind: "time" | "timestamp", unit: "micros" | "nanos", isUtc: boolean): Column {
  return columnOf(TYPE.int64, { logical: { [kind]: { isUtc, unit: { [unit]: {} } } } });
}

/** The primitives that are stored just as a column's values are. */
const COLUMNS = new Map<number, Column>([
  [PRIMITIVE.int32, columnOf(TYPE.int32)],
  [PRIMITIVE.int64, columnOf(TYPE.int64)],
  [PRIMITIVE.double, columnOf(TYPE.double)],
  [PRIMITIVE.date, columnOf(TYPE.int32, { logical: { date: {} } })],
  [PRIMITIVE.timestampUtc, clock("timestamp", "micros", true)],
  [PRIMITIVE.timestamp, clock("timestamp", "micros", false)],
  [PRIMITIVE.float, columnOf(TYPE.float)],
  [PRIMITIVE.binary, columnOf(TYPE.bytes)],
  [PRIMITIVE.string, columnOf(TYPE.bytes, { logical: { string: {} } })],
  [PRIMITIVE.time, clock("time", "micros", false)],
  [PRIMITIVE.timestampUtcNanos, clock("timestamp", "nanos", true)],
  [PRIMITIVE.timestampNanos, clock("timestamp", "nanos", false)],
  [PRIMITIVE.uuid, columnOf(TYPE.fixedBytes, { typeLength: 16, logical: { uuid: {} } })],
]);

/** A scale, and then an integer with its lowest byte first. */
function readDecimal(bytes: Buffer): Scalar {
  const scale = bytes[0] as number;
  if (scale > MAX_SCALE) throw damaged("a decimal in a variant is invalid");
  const digits = Buffer.from(bytes.subarray(1)).reverse();
  return decimalText(readBigEndian(digits, 0, digits.length), scale);
}

function writeDecimal(text: string): Primitive | undefined {
  const [, whole, fraction = ""] = /^(-?\d{1,39})(?:\.(\d{1,38}))?$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const unscaled = BigInt(whole + fraction);
  const length = Math.max(String(unscaled).replace("-", "").length, fraction.length);
  const decimal = DECIMALS.find(({ precision }) => length <= precision);
  if (!decimal) return undefined;
  const hex = BigInt.asUintN(8 * decimal.width, unscaled).toString(16);
  const digits = Buffer.from(hex.padStart(2 * decimal.width, "0"), "hex").reverse();
  return primitive(decimal.type, Buffer.concat([Buffer.of(fraction.length), digits]));
}

const READERS = new Map<number, Reader<Scalar>>([
  [PRIMITIVE.true, () => true],
  [PRIMITIVE.false, () => false],
  [PRIMITIVE.int8, (bytes) => bytes.readInt8()],
  [PRIMITIVE.int16, (bytes) => bytes.readInt16LE()],
  ...DECIMALS.map(({ type }) => [type, readDecimal] as const),
  ...[...COLUMNS].map(([type, column]) => [type, valueReader(column)] as const),
]);
const ENCODERS = new Map([...COLUMNS].map(([type, column]) => [type, valueEncoder(column)]));

export function isDecimal(type: number): boolean {
  return type >= PRIMITIVE.decimal4 && type <= PRIMITIVE.decimal16;
}

export function scalarOf({ type, bytes }: Primitive): Scalar | null {
  return READERS.get(type)?.(bytes, 0, bytes.length) ?? null;
}

/** `undefined` if the value does not fit the type. A decimal takes the smallest type that holds it. */
export function primitiveOf(type: number, value: NonNullable<unknown>): Primitive | undefined {
  if (isDecimal(type)) return writeDecimal(String(value));
  const stored = ENCODERS.get(type)?.(value);
  return stored === undefined ? undefined : primitive(type, Buffer.from(stored));
}

/** The type of primitive that a shredded column holds. It is `undefined` for booleans and small integers. */
export function primitiveTypeOf(column: Column): number | undefined {
  const describe = (one: Column): string => JSON.stringify([one.width, logicalType(one)]);
  if (logicalType(column).kind === "decimal") return PRIMITIVE.decimal16;
  return [...COLUMNS].find(([, other]) => describe(other) === describe(column))?.[0];
}
