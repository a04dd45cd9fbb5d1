// An Avro schema as a graph of types, and back as JSON. Only what shapes the values is kept: a comment or a default
// may hold data.
import { damaged, tooLarge } from "../refusals.ts";

export const MAX_DEPTH = 100;
const PRIMITIVES = ["null", "boolean", "int", "long", "float", "double", "bytes", "string"] as const;
const KEPT_ATTRIBUTES = ["logicalType", "precision", "scale", "adjust-to-utc", "element-id", "key-id", "value-id"];

interface Attributes {
  logicalType?: string;
  precision?: number;
  scale?: number;
}

export type ScalarType = Attributes &
  (
    | { type: (typeof PRIMITIVES)[number] }
    | { type: "fixed"; name: string; size: number }
    | { type: "enum"; name: string; symbols: readonly string[] }
  );

export interface AvroField {
  name: string;
  type: AvroType;
  /** Iceberg finds fields by it. */
  "field-id"?: number | undefined;
}

export interface RecordType {
  type: "record";
  name: string;
  fields: AvroField[];
}

/** A record may lead back to itself. */
export type AvroType =
  | ScalarType
  | RecordType
  | { type: "array"; items: AvroType }
  | { type: "map"; values: AvroType }
  | { type: "union"; branches: readonly AvroType[] };

export const NULL_TYPE: AvroType = { type: "null" };

export function isScalar(type: AvroType): type is ScalarType {
  return !["record", "array", "map", "union"].includes(type.type);
}

export function branchesOf(type: AvroType): readonly AvroType[] {
  return type.type === "union" ? type.branches : [type];
}

/** Whether a value that is not null may be of more than one of these branches. */
export function hasChoice(branches: readonly AvroType[]): boolean {
  return branches.length > 2 || (branches.length === 2 && branches.every(({ type }) => type !== "null"));
}

/** A union cannot hold another, nor two types of one kind that have no names. */
export function unionOf(types: readonly AvroType[]): AvroType {
  const distinct = new Map<unknown, AvroType>();
  for (const type of types.flatMap(branchesOf)) {
    const identity = "name" in type ? type : type.type;
    if (!distinct.has(identity)) distinct.set(identity, type);
  }
  const branches = [...distinct.values()];
  return branches.length === 1 ? (branches[0] as AvroType) : { type: "union", branches };
}

export function nullable(type: AvroType): AvroType {
  return branchesOf(type).some((branch) => branch.type === "null") ? type : unionOf([NULL_TYPE, type]);
}

// biome-ignore lint/suspicious/noExplicitAny: a schema is checked as it is walked.
type Unchecked = any;

const isPlain = (json: unknown): boolean => json !== undefined && typeof json !== "object";

export function parseSchema(json: unknown): AvroType {
  const named = new Map<string, AvroType>();
  const invalid = (): Error => damaged("Avro", "its schema is invalid");

  function define<Type extends AvroType & { name: string }>(type: Type): Type {
    named.set(type.name, type);
    return type;
  }

  function parse(node: Unchecked, namespace: string, depth: number): AvroType {
    if (depth > MAX_DEPTH) throw tooLarge(`a schema of over ${MAX_DEPTH} levels`);
    if (Array.isArray(node)) {
      const branches = node.map((branch) => parse(branch, namespace, depth + 1));
      if (branches.some(({ type }) => type === "union")) throw invalid();
      return { type: "union", branches };
    }
    const type = typeof node === "string" ? node : node?.type;
    if (typeof type !== "string") return type ? parse(type, namespace, depth + 1) : throwing(invalid());
    const attributes = Object.fromEntries(
      KEPT_ATTRIBUTES.flatMap((key) => (isPlain(node[key]) ? [[key, node[key]]] : [])),
    );
    if (PRIMITIVES.includes(type as "null")) return { type: type as "null", ...attributes };
    if (type === "array") return { type, ...attributes, items: parse(node.items, namespace, depth + 1) };
    if (type === "map") return { type, ...attributes, values: parse(node.values, namespace, depth + 1) };
    if (typeof node.name !== "string" || !["fixed", "enum", "record", "error"].includes(type))
      return named.get(`${namespace}.${type}`) ?? named.get(type) ?? throwing(invalid());

    const space = typeof node.namespace === "string" ? node.namespace : namespace;
    const name = node.name.includes(".") || !space ? node.name : `${space}.${node.name}`;
    if (type === "fixed" && Number.isSafeInteger(node.size) && node.size >= 0)
      return define({ type, name, size: node.size, ...attributes });
    if (type === "enum" && Array.isArray(node.symbols) && node.symbols.every(isPlain))
      return define({ type, name, symbols: node.symbols.map(String) });
    if (!Array.isArray(node.fields)) throw invalid();
    const record = define<RecordType>({ type: "record", name, fields: [] });
    const inner = name.slice(0, Math.max(0, name.lastIndexOf(".")));
    for (const field of node.fields) {
      if (typeof field?.name !== "string") throw invalid();
      record.fields.push({
        name: field.name,
        type: parse(field.type, inner, depth + 1),
        "field-id": field["field-id"],
      });
    }
    if (new Set(record.fields.map((field) => field.name)).size < record.fields.length) throw invalid();
    return record;
  }
  return parse(json, "", 0);
}

function throwing(error: Error): never {
  throw error;
}

/** A plan can make two types of one. The second is numbered, since a name may be defined only once. */
export function schemaText(root: AvroType): string {
  const names = new Map<AvroType, string>();
  const uses = new Map<string, number>();

  function toJson(type: AvroType): unknown {
    if (type.type === "union") return type.branches.map(toJson);
    if (type.type === "array") return { ...type, items: toJson(type.items) };
    if (type.type === "map") return { ...type, values: toJson(type.values) };
    if (!("name" in type)) return Object.keys(type).length > 1 ? type : type.type;
    if (names.has(type)) return names.get(type);
    let name = type.name;
    while (uses.has(name)) {
      uses.set(type.name, (uses.get(type.name) ?? 1) + 1);
      name = `${type.name}_${uses.get(type.name)}`;
    }
    uses.set(name, 1);
    names.set(type, name);
    if (type.type !== "record") return { ...type, name };
    const fields = type.fields.map((field) => {
      const startsWithNull = branchesOf(field.type)[0]?.type === "null";
      return { ...field, type: toJson(field.type), ...(startsWithNull && { default: null }) };
    });
    return { ...type, name, fields };
  }
  return JSON.stringify(toJson(root));
}
