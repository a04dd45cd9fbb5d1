// Reads and writes Iceberg's manifests and manifest lists. Their fields are found by id, as the specification says.
import { type Bytes, collect } from "../../../../bytes/bytes.ts";
import { AvroReader, writeAvro } from "../../../formats/avro/container.ts";
import { readValue } from "../../../formats/avro/read-value.ts";
import { type AvroField, type AvroType, branchesOf, nullable, type RecordType } from "../../../formats/avro/schema.ts";
import { writeValue } from "../../../formats/avro/write-value.ts";
import type { Tree } from "../../../model/values.ts";
import { checkCount, damaged, MAX_FILES, type Stored } from "../served-table.ts";
import { checkShape, MANIFEST_ENTRY, MANIFEST_LIST_ENTRY, type Shape } from "../shapes.ts";

export const STATUS = { existing: 0, added: 1, deleted: 2 };
export const CONTENT = { data: 0, positionDeletes: 1, equalityDeletes: 2 };

const [INT, LONG, STRING, BYTES, BOOLEAN] = ["int", "long", "string", "bytes", "boolean"].map((type) => ({ type })) as [
  AvroType,
  AvroType,
  AvroType,
  AvroType,
  AvroType,
];

function record(name: string, fields: Readonly<Record<string, [id: number, type: AvroType]>>): RecordType {
  return {
    type: "record",
    name,
    fields: Object.entries(fields).map(([field, [id, type]]) => ({ name: field, type, "field-id": id })),
  };
}

function list(elementId: number, items: AvroType): AvroType {
  return nullable(Object.assign({ type: "array" as const, items }, { "element-id": elementId }));
}

/** Avro's own maps have only text for keys. */
function mapByFieldId(keyId: number, values: AvroType): AvroType {
  const items = record(`k${keyId}_v${keyId + 1}`, { key: [keyId, INT], value: [keyId + 1, values] });
  return nullable(Object.assign({ type: "array" as const, items }, { logicalType: "map" }));
}

const MANIFEST_LIST = record("manifest_file", {
  manifest_path: [500, STRING],
  manifest_length: [501, LONG],
  partition_spec_id: [502, INT],
  content: [517, INT],
  sequence_number: [515, LONG],
  min_sequence_number: [516, LONG],
  added_snapshot_id: [503, LONG],
  added_files_count: [504, INT],
  existing_files_count: [505, INT],
  deleted_files_count: [506, INT],
  added_rows_count: [512, LONG],
  existing_rows_count: [513, LONG],
  deleted_rows_count: [514, LONG],
  partitions: [
    507,
    list(
      508,
      record("r508", {
        contains_null: [509, BOOLEAN],
        contains_nan: [518, nullable(BOOLEAN)],
        lower_bound: [510, nullable(BYTES)],
        upper_bound: [511, nullable(BYTES)],
      }),
    ),
  ],
});

function manifestSchema(partition: readonly AvroField[]): RecordType {
  const dataFile = record("r2", {
    content: [134, INT],
    file_path: [100, STRING],
    file_format: [101, STRING],
    partition: [102, { type: "record", name: "r102", fields: [...partition] }],
    record_count: [103, LONG],
    file_size_in_bytes: [104, LONG],
    column_sizes: [108, mapByFieldId(117, LONG)],
    value_counts: [109, mapByFieldId(119, LONG)],
    null_value_counts: [110, mapByFieldId(121, LONG)],
    nan_value_counts: [137, mapByFieldId(138, LONG)],
    lower_bounds: [125, mapByFieldId(126, BYTES)],
    upper_bounds: [128, mapByFieldId(129, BYTES)],
    key_metadata: [131, nullable(BYTES)],
    split_offsets: [132, list(133, LONG)],
    equality_ids: [135, list(136, INT)],
    sort_order_id: [140, nullable(INT)],
  });
  return record("manifest_entry", {
    status: [0, INT],
    snapshot_id: [1, nullable(LONG)],
    sequence_number: [3, nullable(LONG)],
    file_sequence_number: [4, nullable(LONG)],
    data_file: [2, dataFile],
  });
}

function namesById({ fields }: RecordType): [number | undefined, string][] {
  return fields.flatMap(({ name, type, "field-id": id }) => [
    [id, name],
    ...(type.type === "record" ? namesById(type) : []),
  ]);
}

const NAMES = new Map([
  ...namesById(MANIFEST_LIST),
  ...namesById(manifestSchema([])),
  [143, "referenced_data_file"],
  [144, "content_offset"],
  [145, "content_size_in_bytes"],
]);

/** Gives the fields the names that they have here. A partition keeps its own, and is read in order. */
function withUsualNames(type: AvroType): AvroType {
  if (type.type !== "record") return type;
  const fields = type.fields.map((field) => {
    const name = NAMES.get(field["field-id"]) ?? field.name;
    return { name, type: name === "data_file" ? withUsualNames(field.type) : field.type };
  });
  return { ...type, fields };
}

function fieldType(type: AvroType | undefined, name: string): AvroType | undefined {
  const found = type && branchesOf(type).find((branch) => branch.type === "record");
  return found?.fields.find((field) => field.name === name)?.type;
}

async function readRecords(bytes: Bytes, shape: Shape, what: string): Promise<Stored[]> {
  const file = await AvroReader.open(bytes);
  try {
    const schema = withUsualNames(file.schema);
    if (schema.type !== "record") throw damaged("a manifest holds no records");
    const partition = fieldType(fieldType(schema, "data_file"), "partition");
    const partitionFields =
      partition && (branchesOf(partition).find((branch) => branch.type === "record")?.fields ?? []);
    const records: Stored[] = [];
    for await (const batch of file.batches((decoder) => ({ ...(readValue(decoder, schema) as Tree), partitionFields })))
      checkCount(records.push(...batch), MAX_FILES, "entries in a manifest");
    for (const record of records) checkShape(shape, record, what);
    return records;
  } finally {
    await file.close();
  }
}

/** Each entry also has its `partitionFields`, the schema of its partition. */
export function readManifest(bytes: Bytes): Promise<Stored[]> {
  return readRecords(bytes, MANIFEST_ENTRY, "a manifest's entry");
}

export function readManifestList(bytes: Bytes): Promise<Stored[]> {
  return readRecords(bytes, MANIFEST_LIST_ENTRY, "a manifest list's entry");
}

/** Whether a listed manifest, or the file of an entry, is of data and not of deletes. */
export function holdsData({ content }: Stored): boolean {
  return (content ?? CONTENT.data) === CONTENT.data;
}

function write(schema: RecordType, records: readonly Tree[], metadata: Record<string, string>): Promise<Buffer> {
  const header = { ...metadata, "format-version": "2" };
  return collect(
    writeAvro(schema, [records], (encoder, record) => writeValue(encoder, schema, record, "null"), header),
  );
}

export function writeManifest(
  partition: readonly AvroField[],
  entries: readonly Tree[],
  metadata: Record<string, string>,
): Promise<Buffer> {
  return write(manifestSchema(partition), entries, { ...metadata, content: "data" });
}

export function writeManifestList(manifests: readonly Tree[], metadata: Record<string, string>): Promise<Buffer> {
  return write(MANIFEST_LIST, manifests, metadata);
}
