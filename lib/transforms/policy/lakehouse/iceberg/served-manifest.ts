// One manifest as a role gets it in one snapshot: the entries of the files that it may read, with their deletes applied.

import type { Derivation, DerivationContext } from "../../../../api/derivation.ts";
import type { Output } from "../../../../api/transform.ts";
import { mapLimited } from "../../../../bytes/semaphore.ts";
import { type AvroField, nullable } from "../../../formats/avro/schema.ts";
import { cellText } from "../../../formats/json/values.ts";
import type { Action } from "../../../model/record-plan.ts";
import type { Tree } from "../../../model/values.ts";
import type { Partition } from "../../partitions.ts";
import type { DataFile } from "../data-file.ts";
import { type ColumnFacts, type FileFacts, factsOf, filesAtOnce } from "../file-facts.ts";
import { digest, missingFile, type Stored, wholeOutput } from "../served-table.ts";
import {
  givesText,
  keptLeaves,
  maskPartition,
  needsOnlyPartitions,
  type ServedSchema,
  type TableMask,
} from "../table-mask.ts";
import type { Leaf, TableField } from "../table-schema.ts";
import { checkReadable, type DeleteIndex, deletesOf, type Entry } from "./deletes.ts";
import { CONTENT, writeManifest } from "./manifests.ts";
import { type PartitionField, structJson } from "./metadata.ts";

const KNOWN_TRANSFORM = /^(?:identity|year|month|day|hour|(?:bucket|truncate)\[\d+\])$/;
const READ_AS_TEXT = /^(?:string|date|time|timestamp|timestamptz)$/;
const STATISTICS = ["value_counts", "null_value_counts", "nan_value_counts", "lower_bounds", "upper_bounds"];

/** What the objects of one served table share. */
export interface Serving {
  mask: TableMask;
  location: string;
  /** Stands for the stored table's id, the mask and the location. It goes into every name. */
  identity: string;
}

interface ServedPartitionField extends PartitionField {
  /** Its place in the stored spec. */
  position: number;
  action: Action;
}

/** The top-level fields that the rules read and whose values the spec gives, each with its place in it. */
function identityFields(
  spec: readonly PartitionField[],
  { readFields }: TableMask,
): { field: TableField; position: number }[] {
  return spec.flatMap(({ transform, sourceId }, position) => {
    const field = readFields.find(({ number }) => number === sourceId);
    // Bytes have no text that a column's would equal.
    const hasText = field?.type.kind === "primitive" && !/^(?:binary|fixed)/.test(field.type.name);
    return transform === "identity" && field && hasText ? { field, position } : [];
  });
}

/** A transform of a kept field stays, and the identity of a masked one is masked. Any other would tell of raw values. */
export function servedSpec(
  spec: readonly PartitionField[],
  mask: TableMask,
  { actions }: ServedSchema = mask.current,
): ServedPartitionField[] {
  const identities = identityFields(spec, mask);
  const names = identities.map(({ field }) => field.name);
  return spec.flatMap((field, position) => {
    const action = actions.get(String(field.sourceId));
    if (!action || !KNOWN_TRANSFORM.test(field.transform)) return [];
    const isMaskable =
      identities.some((identity) => identity.position === position) && needsOnlyPartitions(action, names);
    return action.kind === "copy" || isMaskable ? { ...field, position, action } : [];
  });
}

export function specJson(fields: readonly PartitionField[]): object[] {
  return fields.map(({ name, transform, sourceId, fieldId }) => ({
    name,
    transform,
    "source-id": sourceId,
    "field-id": fieldId,
  }));
}

export function partitionValues({ stored, file }: Pick<Entry, "stored" | "file">): unknown[] {
  return stored.partitionFields.map(({ name }: AvroField) => file.partition?.[name] ?? null);
}

/** Makes a test of an entry's partition values. A date that is stored as a plain number would match no filter. */
export function partitionTest(spec: readonly PartitionField[], mask: TableMask): (values: unknown[]) => boolean {
  const texts = identityFields(spec, mask).filter(
    ({ field: { type } }) => type.kind === "primitive" && READ_AS_TEXT.test(type.name),
  );
  return (values) =>
    values.length === spec.length && texts.every(({ position }) => typeof (values[position] ?? "") === "string");
}

/** Iceberg stores a bound as Parquet does, for these types. */
function hasIcebergBounds({ type }: ColumnFacts): boolean {
  return type.kind !== "timestamp" || type.digits === 6;
}

function statisticsOf(file: Stored, { remaining }: FileFacts, kept: readonly Leaf[]): Tree {
  if (!remaining) {
    const ids = new Set(kept.map(({ field }) => field.number));
    return Object.fromEntries(STATISTICS.map((name) => [name, file[name]?.filter(({ key }: Stored) => ids.has(key))]));
  }
  const each = (pick: (facts: ColumnFacts) => unknown): Tree[] =>
    kept.flatMap((leaf) => {
      const facts = remaining.of(leaf);
      const value = facts && pick(facts);
      return value === undefined ? [] : { key: leaf.field.number, value };
    });
  return {
    value_counts: each(() => remaining.rowCount),
    null_value_counts: each(({ nullCount }) => nullCount),
    lower_bounds: each((facts) => (hasIcebergBounds(facts) ? facts.bounds?.[0] : undefined)),
    upper_bounds: each((facts) => (hasIcebergBounds(facts) ? facts.bounds?.[1] : undefined)),
  };
}

export class ServedManifest implements Derivation {
  readonly key: string;
  readonly name: string;
  readonly identity: string = "";
  /** Its entry in the stored manifest list. */
  readonly listed: Stored;
  readonly files: readonly (DataFile & { entry: Entry })[];
  readonly #serving: Serving;
  readonly #spec: readonly PartitionField[];

  constructor(
    serving: Serving,
    key: string,
    listed: Stored,
    spec: readonly PartitionField[],
    entries: readonly Entry[],
    deletes: DeleteIndex,
  ) {
    const { mask, identity } = serving;
    const identities = identityFields(spec, mask);
    this.key = key;
    this.listed = listed;
    this.#serving = serving;
    this.#spec = spec;
    this.files = entries.flatMap((entry) => {
      const values = partitionValues(entry);
      const partitions: Partition[] = identities.map(({ field, position }) => ({
        name: field.name,
        value: cellText(values[position]) || null,
      }));
      const rules = mask.rulesFor(partitions);
      if (!rules) return [];
      const own = deletesOf(entry, deletes.for(entry), partitions, mask);
      const name = `data/${digest(identity, entry.file.file_path, own?.identity)}.parquet`;
      return {
        key: entry.key ?? "",
        name,
        rules,
        partitions,
        omitsPartitions: false,
        readsByNumber: true,
        deletes: own,
        entry,
      };
    });
    const inherited = [listed.partition_spec_id, listed.sequence_number, listed.added_snapshot_id];
    const fileNames = this.files.map(({ name }) => name);
    this.name = `metadata/${digest(identity, key, inherited, fileNames)}-m0.avro`;
  }

  async open(_: unknown, context: DerivationContext): Promise<Output> {
    const { mask } = this.#serving;
    for (const { entry } of this.files) checkReadable(entry);
    const spec = servedSpec(this.#spec, mask);
    const storedFields: AvroField[] = this.files[0]?.entry.stored.partitionFields ?? [];
    const partitionFields = spec.map(({ position, fieldId, action }): AvroField => {
      const stored = storedFields[position] as AvroField;
      return {
        name: stored.name,
        type: nullable(givesText(action) ? { type: "string" } : stored.type),
        "field-id": fieldId,
      };
    });
    const kept = keptLeaves(mask.current);
    const entries = await mapLimited(this.files, filesAtOnce(this.files), async (file) => {
      const facts = await factsOf(file, mask, context);
      if (!facts) throw missingFile();
      if (facts.remaining?.rowCount === 0) return [];
      const values = partitionValues(file.entry);
      const partition: Tree = {};
      for (const [at, { position, action }] of spec.entries()) {
        const value = values[position];
        const isKept = action.kind === "copy" || value === null;
        partition[partitionFields[at]?.name as string] = isKept
          ? value
          : await maskPartition(cellText(value), action, file.partitions);
      }
      return this.#entry(file, facts, partition, kept);
    });
    const metadata = {
      schema: JSON.stringify({ ...structJson(mask.current.fields), "schema-id": 0 }),
      "partition-spec": JSON.stringify(specJson(spec)),
      "partition-spec-id": String(this.listed.partition_spec_id),
    };
    return wholeOutput(await writeManifest(partitionFields, entries.flat(), metadata), "application/avro");
  }

  #entry(
    { name, entry }: ServedManifest["files"][number],
    facts: FileFacts,
    partition: Tree,
    kept: readonly Leaf[],
  ): Tree {
    const { stored, file, sequence } = entry;
    return {
      status: stored.status,
      snapshot_id: stored.snapshot_id ?? this.listed.added_snapshot_id,
      sequence_number: sequence,
      file_sequence_number: stored.file_sequence_number ?? sequence,
      data_file: {
        content: CONTENT.data,
        file_path: `${this.#serving.location}/${name}`,
        file_format: "PARQUET",
        partition,
        record_count: facts.remaining?.rowCount ?? file.record_count,
        file_size_in_bytes: facts.size,
        ...statisticsOf(file, facts, kept),
      },
    };
  }
}
