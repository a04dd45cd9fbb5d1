// A metadata file as a role gets it, in version 2 of the format. It has no properties, sort orders or statistics, and a
// snapshot's summary has only its operation.
import { cellText } from "../../../formats/json/values.ts";
import { Digits } from "../../../model/values.ts";
import { damaged, type Stored, servedTableId } from "../served-table.ts";
import { allFields } from "../table-schema.ts";
import { structJson, type TableMetadata } from "./metadata.ts";
import { type Serving, servedSpec, specJson } from "./served-manifest.ts";

const OPERATIONS = ["append", "replace", "overwrite", "delete"];

/** Whatever is copied is checked to be a number, so that no other text gets through. */
function integer(value: unknown, otherwise?: number): Digits | number | undefined {
  if (value === undefined || value === null) return otherwise;
  if (!/^-?\d{1,19}$/.test(cellText(value))) throw damaged("a metadata file has text in place of a number");
  return new Digits(cellText(value));
}

export function manifestListName(snapshotId: string, { identity }: Serving): string {
  return `metadata/snap-${snapshotId}-${identity}.avro`;
}

export function servedMetadata(metadata: TableMetadata, serving: Serving): object {
  const { stored, schemas, currentSchemaId, specs, snapshots } = metadata;
  const { mask, location } = serving;
  const current = mask.serve(schemas.get(currentSchemaId) ?? []);
  const refs = Object.entries<Stored>(stored.refs ?? {}).map(([name, ref]) => [
    name,
    { "snapshot-id": integer(ref["snapshot-id"]), type: ref.type === "tag" ? "tag" : "branch" },
  ]);
  const partitionIds = [...specs.values()].flat().map(({ fieldId }) => fieldId);
  return {
    "format-version": 2,
    "table-uuid": servedTableId(metadata.uuid),
    location,
    "last-sequence-number": integer(stored["last-sequence-number"], 0),
    "last-updated-ms": integer(stored["last-updated-ms"], 0),
    "last-column-id": integer(stored["last-column-id"], 0),
    "current-schema-id": integer(currentSchemaId),
    schemas: [...schemas].map(([id, fields]) => {
      const ownNames = new Map(allFields(fields).map((field) => [field.id, field.name]));
      return {
        ...structJson(mask.serve(fields).fields, (field) => ownNames.get(field.id) as string),
        "schema-id": integer(id),
      };
    }),
    "default-spec-id": integer(stored["default-spec-id"], 0),
    "partition-specs": [...specs].map(([id, spec]) => ({
      "spec-id": integer(id),
      fields: specJson(servedSpec(spec, mask, current)),
    })),
    "last-partition-id": partitionIds.reduce((last, id) => Math.max(last, id), 999),
    "default-sort-order-id": 0,
    "sort-orders": [{ "order-id": 0, fields: [] }],
    properties: {},
    "current-snapshot-id": integer(metadata.currentSnapshotId),
    refs: stored.refs && Object.fromEntries(refs),
    snapshots: [...snapshots].map(([id, snapshot]) => ({
      "snapshot-id": integer(id),
      "parent-snapshot-id": integer(snapshot["parent-snapshot-id"]),
      "sequence-number": integer(snapshot["sequence-number"], 0),
      "timestamp-ms": integer(snapshot["timestamp-ms"], 0),
      "schema-id": integer(snapshot["schema-id"]),
      summary: { operation: OPERATIONS.find((known) => known === snapshot.summary?.operation) ?? "overwrite" },
      "manifest-list": `${location}/${manifestListName(id, serving)}`,
    })),
    "snapshot-log": (stored["snapshot-log"] ?? []).map((entry: Stored) => ({
      "snapshot-id": integer(entry["snapshot-id"]),
      "timestamp-ms": integer(entry["timestamp-ms"]),
    })),
    "metadata-log": [],
  };
}
