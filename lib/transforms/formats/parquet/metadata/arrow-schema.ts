// Arrow's writers store their own schema in the footer. It has what Parquet's cannot say, such as time zones, and
// polars believes it over Parquet's, so it must follow every change. It also has a second copy of the file's metadata.
import { S3Error } from "../../../../s3/error.ts";
import { type Column, isColumn, isOptional, listParts, mapParts, type SchemaNode } from "../format/schema.ts";
import type { KeyValue } from "../format/structs.ts";
import { type Kind, type Layout, readFlatbuffer, type Table, writeFlatbuffer } from "./flatbuffer.ts";

// The layouts are those of Arrow's Schema.fbs and Message.fbs.
const INTEGER: Layout = () => [4, 1];
/** By the type's number. The others have no slots. */
const TYPE_SLOTS: Readonly<Record<number, readonly Kind[]>> = {
  2: INTEGER([]),
  3: [2],
  7: [4, 4, 4],
  8: [2],
  9: [2, 4],
  10: [2, "string"],
  11: [2],
  14: [2, "int32s"],
  15: [4],
  16: [4],
  17: [1],
  18: [2],
};
const TYPE: Layout = (field) => TYPE_SLOTS[(field[2] as Buffer | undefined)?.[0] ?? 0] ?? [];
const KEY_VALUE: Layout = () => ["string", "string"];
const FIELD: Layout = () => ["string", 1, 1, TYPE, () => [8, INTEGER, 1, 2], [FIELD], [KEY_VALUE]];
const MESSAGE: Layout = () => [2, 1, () => [2, [FIELD], [KEY_VALUE]], 8];
const SLOT = {
  schema: 2,
  fields: 1,
  schemaMetadata: 2,
  name: 0,
  nullable: 1,
  typeNumber: 2,
  type: 3,
  dictionary: 4,
  children: 5,
  fieldMetadata: 6,
};
const UTF8_TYPE = 5;
const CONTINUATION = 0xffffffff;

export interface ArrowField {
  name: string;
  isNullable: boolean;
  children: ArrowField[];
  metadata: KeyValue[];
  /** Its other slots. */
  stored: Table;
}

export interface ArrowSchema {
  fields: ArrowField[];
  metadata: KeyValue[];
  stored: Table;
}

const tablesIn = (table: Table, slot: number): Table[] => (table[slot] ?? []) as Table[];
const readPair = ([key, value]: Table): KeyValue => ({ key: String(key ?? ""), value: value as Buffer | undefined });
const pairTable = ({ key, value }: KeyValue): Table => [Buffer.from(key), value];

function readField(stored: Table): ArrowField {
  return {
    name: String(stored[SLOT.name] ?? ""),
    isNullable: Boolean((stored[SLOT.nullable] as Buffer | undefined)?.[0]),
    children: tablesIn(stored, SLOT.children).map(readField),
    metadata: tablesIn(stored, SLOT.fieldMetadata).map(readPair),
    stored,
  };
}

function fieldTable({ name, isNullable, children, metadata, stored }: ArrowField): Table {
  return stored
    .with(SLOT.name, Buffer.from(name))
    .with(SLOT.nullable, Buffer.of(Number(isNullable)))
    .with(SLOT.children, children.map(fieldTable))
    .with(SLOT.fieldMetadata, metadata.length > 0 ? metadata.map(pairTable) : undefined);
}

/** `undefined` if it is unreadable. The file is whole without it. */
export function readArrowSchema(base64: Buffer): ArrowSchema | undefined {
  const bytes = Buffer.from(base64.toString("latin1"), "base64");
  if (bytes.length < 8) return undefined;
  try {
    const stored = readFlatbuffer(bytes.subarray(bytes.readUInt32LE() === CONTINUATION ? 8 : 4), MESSAGE);
    const schema = stored[SLOT.schema] as Table | undefined;
    return (
      schema && {
        fields: tablesIn(schema, SLOT.fields).map(readField),
        metadata: tablesIn(schema, SLOT.schemaMetadata).map(readPair),
        stored,
      }
    );
  } catch (error) {
    if (error instanceof S3Error) return undefined;
    throw error;
  }
}

export function writeArrowSchema({ fields, metadata, stored }: ArrowSchema): Buffer {
  const schema = (stored[SLOT.schema] as Table)
    .with(SLOT.fields, fields.map(fieldTable))
    .with(SLOT.schemaMetadata, metadata.map(pairTable));
  const message = writeFlatbuffer(stored.with(SLOT.schema, schema), MESSAGE);
  const prefix = new Uint8Array(Uint32Array.of(CONTINUATION, message.length).buffer);
  return Buffer.from(Buffer.concat([prefix, message]).toString("base64"));
}

/** Whether the field, or one inside it, is a categorical: one whose dictionary is part of the data. */
export function isCategorical(field: ArrowField): boolean {
  return field.stored[SLOT.dictionary] !== undefined || field.children.some(isCategorical);
}

/** In the order of Parquet's columns. */
export function leavesOf(field: ArrowField): ArrowField[] {
  return field.children.length === 0 ? [field] : field.children.flatMap(leavesOf);
}

/**
 * The field that describes `source`, made to describe `output`, whose columns come from `origins`. A column of a new
 * type is text. `undefined` if the two schemas do not agree.
 */
export function reshaped(
  field: ArrowField,
  source: SchemaNode,
  output: SchemaNode,
  origins: readonly Column[],
): ArrowField | undefined {
  const partsOf = (node: SchemaNode): SchemaNode[] => {
    const item = listParts(node)?.item;
    return item ? [item] : node.children;
  };
  const firstIndex = output.columns[0]?.index ?? 0;
  function follow(old: ArrowField, from: SchemaNode, to: SchemaNode): ArrowField | undefined {
    const isNullable = old.isNullable || isOptional(to);
    const parts = partsOf(from);
    if (parts.length !== old.children.length) return undefined;
    if (isColumn(to)) {
      if (to.element.logical === from.element.logical) return { ...old, isNullable };
      const stored = old.stored
        .with(SLOT.typeNumber, Buffer.of(UTF8_TYPE))
        .with(SLOT.type, [])
        .with(SLOT.dictionary, undefined);
      return { ...old, isNullable, metadata: [], stored };
    }
    const isStruct = !listParts(to) && !mapParts(to);
    const places = new Map(parts.flatMap(({ columns }, at) => columns.map((column) => [column, at])));
    const children = partsOf(to).map((part) => {
      const at = places.get(origins[(part.columns[0] as Column).index - firstIndex] as Column) as number;
      const child = follow(old.children[at] as ArrowField, parts[at] as SchemaNode, part);
      return child && isStruct ? { ...child, name: part.element.name } : child;
    });
    // An extension type, which the metadata names, fits only the old shape.
    return children.every((child) => child !== undefined) ? { ...old, isNullable, children, metadata: [] } : undefined;
  }
  return follow(field, source, output);
}
