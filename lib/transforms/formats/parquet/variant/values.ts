// A variant as a record's value, and back. A date or a decimal is text in a record, so it carries its type along.
import { Digits, isTree, JsonText, mapLeaves } from "../../../model/values.ts";
import { cellText, jsonText, parseExactly } from "../../json/values.ts";
import { checkLimit, MAX_DEPTH } from "../format/errors.ts";
import type { Scalar } from "../values/read-value.ts";
import { PRIMITIVE, type Primitive, primitive, type Variant } from "./encoding.ts";
import { isDecimal, primitiveOf, scalarOf } from "./scalars.ts";

/** A primitive whose type its value does not show. Other formats see it as the JSON that a column's value gives. */
export class TypedScalar extends JsonText {
  readonly type: number;
  readonly scalar: Scalar;

  constructor(type: number, scalar: Scalar) {
    super(isDecimal(type) ? String(scalar) : jsonText(scalar));
    this.type = type;
    this.scalar = scalar;
  }
}

export function typedValue(type: number | undefined, scalar: Scalar | null): unknown {
  const isPlain = type === undefined || type <= PRIMITIVE.int64 || type === PRIMITIVE.string;
  return isPlain || scalar === null ? scalar : new TypedScalar(type, scalar);
}

export function valueOfVariant(variant: Variant, names: readonly string[]): unknown {
  if (variant.kind === "primitive") return typedValue(variant.type, scalarOf(variant));
  if (variant.kind === "array") return variant.items.map((item) => valueOfVariant(item, names));
  return Object.fromEntries(variant.members.map(({ id, value }) => [names[id], valueOfVariant(value, names)]));
}

/** The value as a function gets it. */
export function withoutTypes(value: unknown): unknown {
  return mapLeaves(value, (leaf) => (leaf instanceof TypedScalar ? leaf.scalar : leaf));
}

/** What a function returned, with the types of those parts of `original` that it left as they were. */
export function withTypesOf(original: unknown, value: unknown): unknown {
  if (original instanceof TypedScalar) return Object.is(original.scalar, value) ? original : value;
  if (!isTree(original) || !isTree(value) || typeof value.toJSON === "function") return value;
  if (Array.isArray(value)) return value.map((item, at) => withTypesOf(original[at], item));
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, withTypesOf(original[name], inner)]));
}

function numberAsPrimitive(value: number | bigint | Digits): Primitive | undefined {
  const integer = primitiveOf(PRIMITIVE.int32, value) ?? primitiveOf(PRIMITIVE.int64, value);
  if (typeof value === "number") return integer ?? primitiveOf(PRIMITIVE.double, value);
  const decimal = primitiveOf(PRIMITIVE.decimal16, jsonText(value));
  return (typeof value === "bigint" ? (integer ?? decimal) : decimal) ?? primitiveOf(PRIMITIVE.double, value);
}

function asPrimitive(value: unknown): Primitive | undefined {
  if (value === null || value === undefined) return primitive(PRIMITIVE.null);
  if (typeof value === "boolean") return primitive(value ? PRIMITIVE.true : PRIMITIVE.false);
  if (value instanceof TypedScalar) return primitiveOf(value.type, value.scalar);
  if (value instanceof Uint8Array) return primitiveOf(PRIMITIVE.binary, value);
  if (value instanceof Date) return primitiveOf(PRIMITIVE.timestampUtc, value);
  const isNumber = typeof value === "number" || typeof value === "bigint" || value instanceof Digits;
  return isNumber ? numberAsPrimitive(value) : undefined;
}

/** `idOf` gives a name its place in the metadata. */
export function variantOf(value: unknown, idOf: (name: string) => number, depth: number = 0): Variant {
  checkLimit(depth, MAX_DEPTH, "levels of nesting");
  if (value instanceof JsonText && !(value instanceof TypedScalar))
    return variantOf(parseExactly(value.text), idOf, depth);
  if (Array.isArray(value))
    return { kind: "array", items: Array.from(value, (item) => variantOf(item, idOf, depth + 1)) };
  if (!isTree(value)) return asPrimitive(value) ?? primitive(PRIMITIVE.string, Buffer.from(cellText(value)));
  const members = Object.entries(value).filter(([, inner]) => inner !== undefined);
  return {
    kind: "object",
    members: members.map(([name, inner]) => ({ id: idOf(name), value: variantOf(inner, idOf, depth + 1) })),
  };
}
