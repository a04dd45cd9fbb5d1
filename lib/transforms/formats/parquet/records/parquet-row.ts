// A row of a Parquet file, and the columns that a schema declares.
import { NameIndex } from "../../../model/paths.ts";
import {
  type Column,
  columnsNamed,
  columnsOf,
  type DataRecord,
  fieldsFrom,
  type RecordFields,
  type SourceRow,
} from "../../../model/records.ts";
import { Decimal, isTree, type Tree } from "../../../model/values.ts";
import { isJsonNumber } from "../../json/json-text.ts";
import { logicalType } from "../format/logical-type.ts";
import { isColumn, isVariant, listParts, mapParts, type SchemaNode } from "../format/schema.ts";
import { withoutTypes, withTypesOf } from "../variant/values.ts";

/** The fields of a struct, or of the file. A repeated name is numbered, as in a table. */
export function declaredColumns({ children }: SchemaNode): Column[] {
  const names = children.map(({ element }) => element.name);
  const columns = new Set(names).size === names.length ? columnsNamed(names) : columnsOf(names);
  return columns.map((column, at) => {
    const node = children[at] as SchemaNode;
    return { ...column, fields: declaredFields(node), type: declaredType(node) };
  });
}

function declaredType(node: SchemaNode): string | undefined {
  if (!isColumn(node) || node.maxRepetition > 0) return undefined;
  const type = logicalType(node);
  if (type.kind === "decimal") return `decimal(${type.precision},${type.scale})`;
  if (type.kind === "float") return node.width === 8 ? "double" : "float";
  if (type.kind === "integer") return type.isSigned ? (type.bits > 32 ? "int64" : "int32") : undefined;
  if (type.kind === "timestamp") return type.digits > 6 ? undefined : type.isUtc ? "timestamptz" : "timestamp";
  return type.kind === "date" || type.kind === "boolean" ? type.kind : undefined;
}

function declaredFields(node: SchemaNode): Column[] | undefined {
  const item = listParts(node)?.item;
  if (item) return declaredFields(item);
  return isColumn(node) || mapParts(node) || isVariant(node) ? undefined : declaredColumns(node);
}

type Marker = (value: unknown) => unknown;

/** A decimal is text in a record. This marks those in a value of the node, so that JSON gets a number. */
function decimalMarker(node: SchemaNode): Marker | undefined {
  if (isVariant(node) || !node.columns.some((column) => logicalType(column).kind === "decimal")) return undefined;
  const item = listParts(node)?.item;
  if (item) return decimalMarker(item);
  const mapValue = mapParts(node)?.value;
  const ofEvery = mapValue && decimalMarker(mapValue);
  const byName = new Map(mapValue ? [] : node.children.map((child) => [child.element.name, decimalMarker(child)]));
  const mark: Marker = (value) => {
    if (Array.isArray(value)) return value.map(mark);
    if (isColumn(node)) return typeof value === "string" && isJsonNumber(value) ? new Decimal(value) : value;
    if (!isTree(value)) return value;
    const marked = ([name, inner]: [string, unknown]): unknown[] => [
      name,
      (ofEvery ?? byName.get(name))?.(inner) ?? inner,
    ];
    return Object.fromEntries(Object.entries(value).map(marked));
  };
  return mark;
}

const hasVariant = (node: SchemaNode): boolean => isVariant(node) || node.children.some(hasVariant);

/** What the rows of a file share. */
export class Layout {
  readonly names: readonly string[];
  readonly index: NameIndex;
  readonly markers: readonly (Marker | undefined)[];
  /** The names of the fields that hold variants. */
  readonly withVariants: readonly string[];

  constructor(names: readonly string[], schema: SchemaNode) {
    this.names = names;
    this.index = new NameIndex(names);
    this.markers = schema.children.map(decimalMarker);
    this.withVariants = names.filter((_, at) => hasVariant(schema.children[at] as SchemaNode));
  }

  /** Changes decoded values into the record that a function gets. */
  toRecord(values: Tree): DataRecord {
    for (const name of this.withVariants) if (Object.hasOwn(values, name)) values[name] = withoutTypes(values[name]);
    return values;
  }
}

/** It has the names of all the file's fields, but the values only of those that were decoded. */
export class ParquetRow implements SourceRow {
  readonly origin: SourceRow = this;
  readonly names: readonly string[];
  readonly size: number;
  readonly #layout: Layout;
  readonly #values: Tree;

  constructor(layout: Layout, values: Tree, size: number) {
    this.names = layout.names;
    this.size = size;
    this.#layout = layout;
    this.#values = values;
  }

  value(position: number): unknown {
    const value = this.#values[this.names[position] as string];
    if (value === undefined) throw new TypeError("A plan reads a field that it does not declare.");
    return this.#layout.markers[position]?.(value) ?? value;
  }

  record(): DataRecord {
    return this.#layout.toRecord({ ...this.#values });
  }

  fieldsOf(record: DataRecord): RecordFields {
    const { index, markers, withVariants } = this.#layout;
    const markerOf = (name: string): Marker | undefined => markers[index.find(name) ?? -1];
    const given = Object.entries(record).filter(([, value]) => value !== undefined);
    for (const field of withVariants.length > 0 ? given : [])
      if (withVariants.includes(field[0])) field[1] = withTypesOf(this.#values[field[0]], field[1]);
    return fieldsFrom(
      markers.some(Boolean) ? given.map(([name, value]) => [name, markerOf(name)?.(value) ?? value]) : given,
    );
  }
}
