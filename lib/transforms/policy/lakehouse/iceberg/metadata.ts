// Reads an Iceberg table's metadata files. With no catalog to ask, the one with the highest version is the current one.
import { gunzipSync } from "node:zlib";
import type { Bucket, StoredEntry } from "../../../../api/derivation.ts";
import { cellText } from "../../../formats/json/values.ts";
import { MAX_DEPTH } from "../../../formats/parquet/format/errors.ts";
import {
  checkCount,
  damaged,
  keyBelow,
  MAX_METADATA_BYTES,
  numberIn,
  parseJson,
  readWhole,
  type Stored,
  unsupported,
} from "../served-table.ts";
import { checkShape, ICEBERG_FIELD, ICEBERG_METADATA, MAPPED_NAMES } from "../shapes.ts";
import { childrenOf, type TableField, type TableType } from "../table-schema.ts";

export const METADATA_FOLDER = "metadata/";
const METADATA_FILE = /\/(?:v(\d+)|(\d+)-[\da-f-]{36})(?:\.gz)?\.metadata\.json(?:\.gz)?$/;
const MAX_FORMAT_VERSION = 3;
/** The current snapshot's id in a table that has none. */
const NO_SNAPSHOT = "-1";
const PRIMITIVE =
  /^(?:boolean|int|long|float|double|date|time|timestamp|timestamptz|string|uuid|binary|fixed\[\d+\]|decimal\(\d+, ?\d+\))$/;

export interface PartitionField {
  name: string;
  transform: string;
  /** `undefined` for a transform of several fields. */
  sourceId: number | undefined;
  fieldId: number;
}

export interface TableMetadata {
  stored: Stored;
  uuid: string;
  location: string;
  schemas: ReadonlyMap<number, readonly TableField[]>;
  currentSchemaId: number;
  specs: ReadonlyMap<number, readonly PartitionField[]>;
  /** By id. */
  snapshots: ReadonlyMap<string, Stored>;
  currentSnapshotId: string;
}

/** The newest first. */
export function metadataFiles(entries: readonly StoredEntry[]): StoredEntry[] {
  const versionOf = ({ key }: StoredEntry): number => Number(METADATA_FILE.exec(key)?.slice(1).find(Boolean));
  return entries
    .filter((entry) => versionOf(entry) >= 0)
    .sort((a, b) => versionOf(b) - versionOf(a) || b.lastModified.getTime() - a.lastModified.getTime());
}

/** By field id, the names that it has in files without ids. */
function mappedNames(mapping: Stored, names: Map<number, string[]> = new Map()): Map<number, string[]> {
  checkShape(MAPPED_NAMES, mapping, "its name mapping");
  for (const field of mapping) {
    names.set(field["field-id"], field.names ?? []);
    mappedNames(field.fields ?? [], names);
  }
  return names;
}

function parseFields(schema: Stored, storedNames: ReadonlyMap<number, string[]>): readonly TableField[] {
  function fieldOf(
    id: unknown,
    name: string,
    type: Stored,
    isRequired: unknown,
    depth: number,
    initial?: unknown,
  ): TableField {
    checkCount(depth, MAX_DEPTH, "levels of nesting");
    if (!Number.isInteger(id)) throw damaged("its schema is invalid");
    const unknownType = typeof type === "string" && !PRIMITIVE.test(type) ? `the type ${type.slice(0, 40)}` : undefined;
    return {
      id: String(id),
      number: id as number,
      name,
      isRequired: isRequired === true,
      type: typeOf(type, depth + 1),
      storedNames: storedNames.get(id as number) ?? [],
      unsupported: unknownType ?? (initial === undefined || initial === null ? undefined : "an initial-default"),
    };
  }

  function typeOf(type: Stored, depth: number): TableType {
    if (typeof type === "string") return { kind: "primitive", name: type };
    if (type?.type === "list")
      return {
        kind: "list",
        fields: [fieldOf(type["element-id"], "element", type.element, type["element-required"], depth)],
      };
    if (type?.type === "map") {
      const key = fieldOf(type["key-id"], "key", type.key, true, depth);
      return {
        kind: "map",
        fields: [key, fieldOf(type["value-id"], "value", type.value, type["value-required"], depth)],
      };
    }
    if (!Array.isArray(type?.fields)) throw damaged("its schema is invalid");
    for (const field of type.fields) checkShape(ICEBERG_FIELD, field, "a field of its schema");
    const fields = type.fields.map((field: Stored) =>
      fieldOf(field.id, field.name, field.type, field.required, depth, field["initial-default"]),
    );
    return { kind: "struct", fields };
  }
  const root = typeOf(schema, 0);
  return root.kind === "struct" ? root.fields : [];
}

/** A field's doc and defaults are left out. `nameOf` gives the name that it is shown under. */
export function structJson(
  fields: readonly TableField[],
  nameOf: (field: TableField) => string = ({ name }) => name,
): object {
  function typeJson(field: TableField): unknown {
    const [first, second] = childrenOf(field) as [TableField, TableField];
    const part = (role: string, { number, isRequired }: TableField): object => ({
      [`${role}-id`]: number,
      [`${role}-required`]: isRequired,
    });
    if (field.type.kind === "primitive") return field.type.name;
    if (field.type.kind === "struct") return structJson(field.type.fields, nameOf);
    if (field.type.kind === "list") return { type: "list", ...part("element", first), element: typeJson(first) };
    return {
      type: "map",
      "key-id": first.number,
      key: typeJson(first),
      ...part("value", second),
      value: typeJson(second),
    };
  }
  return {
    type: "struct",
    fields: fields.map((field) => ({
      id: field.number,
      name: nameOf(field),
      required: field.isRequired,
      type: typeJson(field),
    })),
  };
}

function parseSpec(fields: readonly Stored[]): PartitionField[] {
  return fields.map((field, at) => ({
    name: field.name,
    transform: field.transform,
    sourceId: field["source-id"],
    // The first version of the format numbers them by their place.
    fieldId: field["field-id"] ?? 1000 + at,
  }));
}

function unpacked(bytes: Buffer): Buffer {
  try {
    return bytes[0] === 0x1f ? gunzipSync(bytes, { maxOutputLength: MAX_METADATA_BYTES }) : bytes;
  } catch {
    throw damaged("a metadata file is not valid gzip, or is too large");
  }
}

export async function readMetadata({ key }: StoredEntry, bucket: Bucket): Promise<TableMetadata> {
  const stored = parseJson(unpacked(await readWhole(bucket.read(key))).toString(), "a metadata file") ?? {};
  const version = numberIn(stored["format-version"]) ?? 0;
  if (version > MAX_FORMAT_VERSION) throw unsupported(`Iceberg's format version ${version}`);
  checkShape(ICEBERG_METADATA, stored, "a metadata file");
  if (stored["encryption-keys"]?.length > 0) throw unsupported("encryption");
  const mapping = stored.properties?.["schema.name-mapping.default"];
  const names = mappedNames(mapping ? parseJson(mapping, "its name mapping") : []);
  const schemas = new Map<number, readonly TableField[]>(
    (stored.schemas ?? [stored.schema]).map((schema: Stored) => [
      schema?.["schema-id"] ?? 0,
      parseFields(schema, names),
    ]),
  );
  const currentSchemaId = stored["current-schema-id"] ?? stored.schema?.["schema-id"] ?? 0;
  if (!schemas.has(currentSchemaId)) throw damaged("a metadata file lacks its current schema");
  const snapshots = new Map<string, Stored>(
    (stored.snapshots ?? []).map((snapshot: Stored) => [cellText(snapshot["snapshot-id"]), snapshot]),
  );
  const currentSnapshotId = cellText(stored["current-snapshot-id"] ?? NO_SNAPSHOT);
  if (!snapshots.has(currentSnapshotId) && currentSnapshotId !== NO_SNAPSHOT)
    throw damaged("a metadata file lacks its current snapshot");
  const specs = stored["partition-specs"] ?? [{ "spec-id": 0, fields: stored["partition-spec"] ?? [] }];
  return {
    stored,
    uuid: stored["table-uuid"] ?? "",
    location: stored.location.replace(/\/+$/, ""),
    schemas,
    currentSchemaId,
    specs: new Map(specs.map((spec: Stored) => [spec["spec-id"], parseSpec(spec.fields)])),
    snapshots,
    currentSnapshotId,
  };
}

/** The key of a file that the metadata names. `undefined` if it lies outside the table's location. */
export function storedKey(folder: string, location: string, path: unknown): string | undefined {
  const plain = (url: string): string => url.replace(/^s3[an]:/, "s3:").replace(/^file:\/+/, "/");
  const [start, whole] = [`${plain(location)}/`, plain(String(path))];
  return whole.startsWith(start) ? keyBelow(folder, whole.slice(start.length)) : undefined;
}
