// Finds the fields inside a value, which may be an object, unparsed JSON or text that holds JSON.
import { LRUCache } from "lru-cache";
import { NameIndex } from "../model/paths.ts";
import { COPY, type FieldText, type KeptField, type Projection } from "../model/record-plan.ts";
import { fieldsFrom, type RecordFields } from "../model/records.ts";
import { isTree, JsonText } from "../model/values.ts";
import { jsonFields } from "./json/json-row.ts";
import { isJson } from "./json/json-text.ts";
import { cellText, parseExactly } from "./json/values.ts";

/** Records of one file mostly have a few sets of keys. */
const REMEMBERED_SHAPES = 16;
const REMEMBERED_PATHS = 1000;

/** What a projection makes of one list of names. */
export interface Shape {
  given: readonly string[];
  kept: readonly KeptField[];
  names: readonly string[];
  /** As in `Row`. */
  copied: readonly number[];
  /** The fields that are not copied, and for each kept field its place among them. */
  changed: readonly KeptField[];
  slots: readonly number[];
}

const shapes = new WeakMap<Projection, Shape[]>();

function areSame(a: readonly string[], b: readonly string[]): boolean {
  return a === b || (a.length === b.length && a.every((name, at) => name === b[at]));
}

export function shapeOf(projection: Projection, given: readonly string[]): Shape {
  const known = shapes.get(projection) ?? [];
  for (const shape of known) {
    if (!areSame(shape.given, given)) continue;
    // The next row is likely to have this very array.
    shape.given = given;
    return shape;
  }
  const kept = projection(given);
  const names = kept.map(({ name, position }) => name ?? (given[position] as string));
  const copied = kept.map(({ action, position }) => (action.kind === "copy" ? position : -1));
  const changed: KeptField[] = [];
  const slots = kept.map((field) => (field.action.kind === "copy" ? -1 : changed.push(field) - 1));
  const shape = { given, kept, names, copied, changed, slots };
  shapes.set(projection, [shape, ...known.slice(0, REMEMBERED_SHAPES - 1)]);
  return shape;
}

/** `undefined` if the value is no object. */
function fieldsIn(value: unknown): RecordFields | undefined {
  if (typeof value === "string") return /^\s*\{/.test(value) && isJson(value) ? jsonFields(value) : undefined;
  if (value instanceof JsonText) {
    if (value.text.startsWith("{")) return jsonFields(value.text);
    return value.text.startsWith('"') ? fieldsIn(parseExactly(value.text)) : undefined;
  }
  return isTree(value) && !Array.isArray(value) ? fieldsFrom(Object.entries(value)) : undefined;
}

/** By path, the projections that keep only the field that it leads to. */
const pathProjections = new LRUCache<string, Projection>({ max: REMEMBERED_PATHS, memoMethod: projectionTo });

function projectionTo(path: string): Projection {
  return (names) => {
    const step = new NameIndex(names).step(path);
    if (!step) return [];
    const position = step.positions[0] as number;
    if (step.rest === undefined) return [{ position, action: COPY }];
    return [{ position, action: { kind: "project", projection: pathProjections.memo(step.rest), otherwise: "null" } }];
  };
}

function textAt(fields: RecordFields | undefined, projection: Projection): FieldText {
  const field = fields && shapeOf(projection, fields.names).kept[0];
  if (!field) return null;
  const value = fields.value(field.position);
  return field.action.kind === "project" ? textAt(fieldsIn(value), field.action.projection) : cellText(value) || null;
}

/** Reads the field at a path. One that leads through a list has no single value, and is missing. */
export function fieldReader(path: string): (record: RecordFields) => FieldText {
  const projection = pathProjections.memo(path);
  return (record) => textAt(record, projection);
}
