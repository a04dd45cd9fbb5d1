// The types of those parts of Delta's and Iceberg's metadata that are read. Each file is checked as it is parsed, since
// a part of another type would crash its reader, or be taken for absent and so lose rows or bring deleted ones back.
import * as z from "zod/mini";
import { Digits, isTree } from "../../model/values.ts";
import { damaged } from "./served-table.ts";

export type Shape = z.ZodMiniType;

const text = z.string();
const maybe = z.nullish;

/** An integer. A large one is `Digits` in JSON, and a bigint in Parquet and Avro. */
const long = z.custom(
  (value) =>
    Number.isInteger(value) || typeof value === "bigint" || (value instanceof Digits && /^-?\d+$/.test(value.text)),
);

/** Unlike `z.record`, this takes any name as a key, `__proto__` included. */
function mapOf(values: Shape): Shape {
  return z.custom(
    (map) => isTree(map) && !Array.isArray(map) && Object.values(map).every((each) => values.safeParse(each).success),
  );
}

/** Delta asks for text in these, but a number or a truth value is just as clear. */
const scalars = mapOf(z.custom((value) => !isTree(value)));

const deltaFile = z.object({
  path: text,
  partitionValues: maybe(scalars),
  size: maybe(long),
  deletionVector: maybe(
    z.object({ storageType: text, pathOrInlineDv: text, offset: maybe(long), sizeInBytes: long, cardinality: long }),
  ),
});

export const DELTA_ACTION: Shape = z.object({
  add: maybe(deltaFile),
  remove: maybe(deltaFile),
  cdc: maybe(deltaFile),
  sidecar: maybe(z.object({ path: text })),
  protocol: maybe(
    z.object({
      minReaderVersion: long,
      minWriterVersion: long,
      readerFeatures: maybe(z.array(text)),
      writerFeatures: maybe(z.array(text)),
    }),
  ),
  metaData: maybe(
    z.object({
      id: maybe(text),
      format: maybe(z.object({ provider: maybe(text) })),
      schemaString: text,
      partitionColumns: maybe(z.array(text)),
      configuration: maybe(scalars),
    }),
  ),
});

export const DELTA_FIELD: Shape = z.object({
  name: text,
  metadata: maybe(
    z.object({
      "delta.columnMapping.physicalName": maybe(text),
      "delta.columnMapping.id": maybe(z.union([long, text])),
    }),
  ),
});

export const ICEBERG_FIELD: Shape = z.object({ id: z.int(), name: text });

/** One level of a name mapping. */
export const MAPPED_NAMES: Shape = z.array(z.object({ "field-id": maybe(z.int()), names: maybe(z.array(text)) }));

const icebergSchema = z.object({ "schema-id": maybe(z.int()) });
const partitionFields = z.array(
  z.object({ name: text, transform: text, "source-id": maybe(z.int()), "field-id": maybe(z.int()) }),
);

export const ICEBERG_METADATA: Shape = z.object({
  "format-version": z.int(),
  "table-uuid": maybe(text),
  location: text,
  schema: maybe(icebergSchema),
  schemas: maybe(z.array(icebergSchema)),
  "partition-spec": maybe(partitionFields),
  "partition-specs": maybe(z.array(z.object({ "spec-id": z.int(), fields: partitionFields }))),
  properties: maybe(z.object({ "schema.name-mapping.default": maybe(text) })),
  "current-snapshot-id": maybe(long),
  refs: maybe(mapOf(z.object({ "snapshot-id": long }))),
  snapshots: maybe(
    z.array(z.object({ "snapshot-id": long, "sequence-number": maybe(long), "manifest-list": z.optional(text) })),
  ),
  "snapshot-log": maybe(z.array(z.object({}))),
});

export const MANIFEST_LIST_ENTRY: Shape = z.object({
  manifest_path: text,
  partition_spec_id: z.int(),
  content: maybe(z.int()),
  sequence_number: maybe(long),
  added_snapshot_id: maybe(long),
});

const bytes = z.instanceof(Buffer);
const byFieldId = (value: Shape): Shape => maybe(z.array(z.object({ key: z.int(), value })));

export const MANIFEST_ENTRY: Shape = z.object({
  status: z.literal([0, 1, 2]),
  snapshot_id: maybe(long),
  sequence_number: maybe(long),
  file_sequence_number: maybe(long),
  data_file: z.object({
    content: maybe(z.int()),
    file_path: text,
    file_format: text,
    partition: maybe(scalars),
    record_count: long,
    file_size_in_bytes: long,
    value_counts: byFieldId(long),
    null_value_counts: byFieldId(long),
    nan_value_counts: byFieldId(long),
    lower_bounds: byFieldId(bytes),
    upper_bounds: byFieldId(bytes),
    equality_ids: maybe(z.array(long)),
    referenced_data_file: maybe(text),
    content_offset: maybe(z.int()),
    content_size_in_bytes: maybe(z.int()),
  }),
});

/** Throws if the value has another shape. The error names only a top-level part, since deeper names may be hidden. */
export function checkShape(shape: Shape, value: unknown, what: string): void {
  const issue = shape.safeParse(value).error?.issues[0];
  if (!issue) return;
  const [part] = issue.path;
  throw damaged(typeof part === "string" ? `${what} has no valid ${part}` : `${what} is invalid`);
}
