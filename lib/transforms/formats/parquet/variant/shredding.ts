// A writer may shred a variant: store the parts that have one type in columns of that type. Each place in the value is
// then a group with a `typed_value` for what fits, and a `value` that holds the rest in the binary form. A
// `typed_value` is a column, a list of such groups, or a struct of them.
import { isTree, type Tree } from "../../../model/values.ts";
import { damaged } from "../format/errors.ts";
import { logicalType } from "../format/logical-type.ts";
import {
  type Column,
  isColumn,
  isVariant,
  lineage,
  listParts,
  quotedName,
  type SchemaNode,
  variantPart,
} from "../format/schema.ts";
import { REPETITION, type SchemaElement, TYPE } from "../format/structs.ts";
import type { Scalar } from "../values/read-value.ts";
import { valueEncoder } from "../values/write-value.ts";
import { readNames, readVariant, writeNames, writeVariant } from "./encoding.ts";
import { primitiveTypeOf } from "./scalars.ts";
import { TypedScalar, typedValue, valueOfVariant, variantOf } from "./values.ts";

const childNamed = (node: SchemaNode, part: ReturnType<typeof variantPart>): SchemaNode | undefined =>
  node.children.find((child) => variantPart(child) === part);

/** The column with the names of the variant that the node is, or is in. */
export function metadataOf(node: SchemaNode): Column {
  const variant = lineage(node).findLast(isVariant) ?? node;
  const metadata = childNamed(variant, "metadata");
  if (!metadata) throw invalid(variant);
  return metadata as Column;
}

function invalid(node: SchemaNode): Error {
  return damaged(`the variant ${quotedName(node)} is invalid`);
}

/** The names of the members that have columns of their own, at any depth. */
export function shreddedNames(node: SchemaNode): string[] {
  const hasMembers = variantPart(node) === "typed_value" && !listParts(node);
  return node.children.flatMap((child) => [...(hasMembers ? [child.element.name] : []), ...shreddedNames(child)]);
}

/** A column of bytes gives text where they happen to be UTF-8. */
export function bytesOfScalar(scalar: Scalar): Buffer {
  return typeof scalar === "string" ? Buffer.from(scalar) : (scalar as Buffer);
}

/** Remembers the last metadata, since neighbouring rows mostly share theirs. */
export function namesReader(): (metadata: Scalar) => readonly string[] {
  let last: { metadata: Scalar; names: string[] } | undefined;
  return (metadata) => {
    if (last?.metadata !== metadata) last = { metadata, names: readNames(bytesOfScalar(metadata)) };
    return last.names;
  };
}

/** A group of a variant, read as if it were a struct. */
type Stored = { metadata?: Scalar | null; value?: Scalar | null; typed_value?: unknown } | null;
/** `undefined` for a member that is missing. */
type PlaceReader = (stored: Stored, names: readonly string[]) => unknown;

function placeReader(place: SchemaNode): PlaceReader {
  if (isColumn(place) || !place.children.every(variantPart)) throw invalid(place);
  const typed = childNamed(place, "typed_value");
  const item = typed && listParts(typed)?.item;
  const type = typed && isColumn(typed) ? primitiveTypeOf(typed) : undefined;
  const readItem = item && placeReader(item);
  const members = item ? [] : (typed?.children ?? []).map((child) => [child.element.name, placeReader(child)] as const);
  return (stored, names) => {
    const { value = null, typed_value: shredded = null } = stored ?? {};
    const rest = value === null ? undefined : valueOfVariant(readVariant(bytesOfScalar(value), names), names);
    if (shredded === null) return rest;
    if (readItem) return (shredded as Stored[]).map((one) => readItem(one, names) ?? null);
    if (members.length === 0) return typedValue(type, shredded as Scalar);
    const all = members.map(
      ([name, read]) => [name, read((shredded as Record<string, Stored>)[name] ?? null, names)] as const,
    );
    const present = [...Object.entries(rest ?? {}), ...all].filter(([, member]) => member !== undefined);
    // An object that is not shredded has its members in this order too.
    return Object.fromEntries(present.sort(([a], [b]) => Number(a > b) - Number(a < b)));
  };
}

/** Returns a function from a variant's group, read as a struct, to the value that it stands for. */
export function variantReader(variant: SchemaNode): (stored: Record<string, unknown>) => unknown {
  metadataOf(variant);
  const [read, namesOf] = [placeReader(variant), namesReader()];
  return (stored: Stored) => read(stored, stored?.metadata ? namesOf(stored.metadata) : []) ?? null;
}

/** The schema of a variant that is not shredded. `element` is that of its group. */
export function unshreddedElements(element: SchemaElement): SchemaElement[] {
  const parts = ["metadata", "value"].map((name) => ({ name, type: TYPE.bytes, repetition: REPETITION.required }));
  return [{ ...element, childCount: parts.length }, ...parts];
}

/** The names of one row's variant, in the order of their first use. */
class Names {
  readonly all: string[] = [];
  readonly #ids = new Map<string, number>();

  readonly idOf = (name: string): number => {
    if (!this.#ids.has(name)) this.#ids.set(name, this.all.push(name) - 1);
    return this.#ids.get(name) as number;
  };
}

type PlaceWriter = (value: unknown, names: Names) => Tree;

/** Returns a function that gives a value as the typed column takes it, or `undefined` if it has another type. */
function typedWriter(column: Column): (value: unknown) => unknown {
  const [{ kind }, type, encode] = [logicalType(column), primitiveTypeOf(column), valueEncoder(column)];
  const plainKinds: Record<string, string> = {
    string: "text",
    number: "integer",
    bigint: "integer",
    boolean: "boolean",
  };
  return (value) => {
    const isTyped = value instanceof TypedScalar;
    const scalar = (isTyped ? value.scalar : value) as Scalar;
    const hasItsType = isTyped ? value.type === type : plainKinds[typeof value] === kind;
    return hasItsType && encode(scalar) !== undefined ? scalar : undefined;
  };
}

function placeWriter(place: SchemaNode): PlaceWriter {
  const typed = childNamed(place, "typed_value");
  const item = typed && listParts(typed)?.item;
  const writeItem = item && placeWriter(item);
  const writeTyped = typed && isColumn(typed) ? typedWriter(typed) : undefined;
  const members = new Map(item ? [] : typed?.children.map((child) => [child.element.name, placeWriter(child)]));
  const binary = (value: unknown, names: Names): Buffer => writeVariant(variantOf(value, names.idOf), names.all);
  return (value, names) => {
    if (writeItem && Array.isArray(value)) return { typed_value: Array.from(value, (one) => writeItem(one, names)) };
    if (members.size === 0 || !isTree(value) || Array.isArray(value)) {
      const shredded = writeTyped?.(value);
      return shredded === undefined ? { value: binary(value, names) } : { typed_value: shredded };
    }
    const shredded = [...members].map(([name, write]) => {
      if (!Object.hasOwn(value, name) || value[name] === undefined) return [name, {}];
      names.idOf(name);
      return [name, write(value[name], names)];
    });
    const rest = Object.entries(value).filter(([name]) => !members.has(name));
    return {
      value: rest.length > 0 ? binary(Object.fromEntries(rest), names) : null,
      typed_value: Object.fromEntries(shredded),
    };
  };
}

/** The reverse of `variantReader`. */
export function variantWriter(variant: SchemaNode): (value: unknown) => Tree {
  const write = placeWriter(variant);
  return (value) => {
    const names = new Names();
    return { ...write(value, names), metadata: writeNames(names.all) };
  };
}
