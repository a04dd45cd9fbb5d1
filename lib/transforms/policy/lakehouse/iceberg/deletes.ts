// Iceberg's delete files: which of them apply to a data file, and which rows they remove from it.
import type { DerivationContext } from "../../../../api/derivation.ts";
import type { Input } from "../../../../api/transform.ts";
import { jsonText } from "../../../formats/json/values.ts";
import { parseTimestamp } from "../../../formats/parquet/values/clock.ts";
import type { DataFile } from "../data-file.ts";
import type { DeletedRows } from "../deleted-rows.ts";
import { parquetRows } from "../parquet-rows.ts";
import { checkCount, damaged, readWhole, type Stored, unsupported } from "../served-table.ts";
import { renamedFile } from "../stored-file.ts";
import { keptLeaves, type TableMask } from "../table-mask.ts";
import { type Leaf, mapFields } from "../table-schema.ts";
import { CONTENT } from "./manifests.ts";

/** The id of `file_path` in a position delete file. */
const PATH_FIELD = 2_147_483_546;
const MAX_EQUALITY_DELETES = 2_000_000;

/** A live entry of a manifest, with what it inherits from the manifest list. */
export interface Entry {
  stored: Stored;
  file: Stored;
  /** `undefined` for a file outside the table's folder. */
  key: string | undefined;
  sequence: bigint;
  /** Its spec and its values. `undefined` if the spec has no fields. */
  partition: string | undefined;
}

function pathBound(bounds: Stored): Buffer | undefined {
  return bounds?.find(({ key }: Stored) => key === PATH_FIELD)?.value;
}

function onlyDataFile({ file }: Entry): string | undefined {
  if (file.content !== CONTENT.positionDeletes) return undefined;
  const [lower, upper] = [pathBound(file.lower_bounds), pathBound(file.upper_bounds)];
  return file.referenced_data_file ?? (lower && upper?.equals(lower) ? lower.toString() : undefined);
}

function applies({ file, sequence }: Entry, data: Entry): boolean {
  if (file.content !== CONTENT.positionDeletes) return sequence > data.sequence;
  const [lower, upper] = [pathBound(file.lower_bounds), pathBound(file.upper_bounds)];
  const path = Buffer.from(data.file.file_path);
  return sequence >= data.sequence && !(lower && path.compare(lower) < 0) && !(upper && path.compare(upper) > 0);
}

/** The delete files of one snapshot. */
export class DeleteIndex {
  readonly #byDataFile = new Map<string | undefined, Entry[]>();
  readonly #byPartition = new Map<string | undefined, Entry[]>();

  constructor(deletes: readonly Entry[]) {
    for (const entry of deletes) {
      const path = onlyDataFile(entry);
      const [index, key] = path === undefined ? [this.#byPartition, entry.partition] : [this.#byDataFile, path];
      if (!index.has(key)) index.set(key, []);
      index.get(key)?.push(entry);
    }
  }

  /** In an order that does not depend on the manifests. */
  for(data: Entry): Entry[] {
    const partitions = [...new Set([data.partition, undefined])].flatMap(
      (partition) => this.#byPartition.get(partition) ?? [],
    );
    const candidates = [...(this.#byDataFile.get(data.file.file_path) ?? []), ...partitions];
    return candidates.filter((entry) => applies(entry, data)).sort((a, b) => (idOf(a) < idOf(b) ? -1 : 1));
  }
}

function idOf({ file }: Entry): string {
  return `${file.file_path}@${file.content_offset ?? ""}`;
}

/** Gives the file's key. */
export function checkReadable({ key, file }: Entry, formats: readonly string[] = ["PARQUET"]): string {
  const format = file.file_format.toUpperCase();
  if (!formats.includes(format)) throw unsupported(`files in the format ${format.slice(0, 20)}`);
  if (file.key_metadata?.length > 0) throw unsupported("encryption");
  if (!key) throw unsupported("files outside its location");
  return key;
}

async function markPositions(
  entry: Entry,
  data: Entry,
  rows: DeletedRows,
  { bucket, signal }: DerivationContext,
): Promise<void> {
  const key = checkReadable(entry, ["PARQUET", "PUFFIN"]);
  const { file_format, content_offset: start, content_size_in_bytes: size, record_count } = entry.file;
  if (file_format.toUpperCase() === "PUFFIN") {
    if (!onlyDataFile(entry) || !(size > 0 && start >= 0)) throw damaged("a deletion vector's entry is incomplete");
    return rows.addStoredVector(await readWhole(bucket.read(key, { start, end: start + size })), Number(record_count));
  }
  for await (const batch of parquetRows(await bucket.open(key), ["file_path", "pos"], signal))
    for (const { file_path, pos } of batch) {
      if (typeof file_path !== "string") throw damaged("a position delete file has no paths");
      if (file_path === data.file.file_path) rows.add(Number(pos ?? -1));
    }
}

/** Gives each row's values for the fields as one text, in batches. `absent` has those of the columns that the file lacks. */
async function* rowKeys(
  source: Pick<Input, "range" | "measure">,
  leaves: readonly Leaf[],
  mask: TableMask,
  signal: AbortSignal,
  absent: (leaf: Leaf) => unknown,
): AsyncIterable<string[]> {
  const ids = new Set(leaves.flatMap(({ lineage }) => lineage.map(({ id }) => id)));
  const fields = mapFields(mask.readFields, (field) => (ids.has(field.id) ? field : undefined));
  function comparable(row: Stored, leaf: Leaf): unknown {
    const found = leaf.lineage.reduce((tree, { name }) => (tree === null ? null : tree?.[name]), row);
    const value = found === undefined ? absent(leaf) : found;
    const { type } = leaf.field;
    // Files differ in the unit of a timestamp, and a partition's value is text.
    const isTimestamp = type.kind === "primitive" && type.name.startsWith("timestamp");
    if (isTimestamp && value !== null) return parseTimestamp(String(value), 9)?.ticks;
    return typeof value === "object" ? value : String(value);
  }
  const renamed = await renamedFile(source, { fields, readsByNumber: true }, signal);
  for await (const rows of parquetRows(
    renamed,
    fields.map(({ name }) => name),
    signal,
  ))
    yield rows.map((row) => jsonText(leaves.map((leaf) => comparable(row, leaf))));
}

/** The entries all compare the same fields. */
async function markEqual(
  entries: readonly Entry[],
  partitions: DataFile["partitions"],
  mask: TableMask,
  rows: DeletedRows,
  stored: Input,
  { bucket, signal }: DerivationContext,
): Promise<void> {
  const kept = keptLeaves(mask.current);
  const leaves: Leaf[] = (entries[0]?.file.equality_ids ?? []).map((id: number) =>
    kept.find(({ field }) => field.number === Number(id)),
  );
  if (leaves.length === 0 || leaves.some((leaf) => !leaf))
    throw unsupported("equality deletes on a column that this role does not see in clear");
  const deleted = new Set<string>();
  const lacking = (): never => {
    throw damaged("an equality delete file lacks one of its columns");
  };
  for (const entry of entries)
    for await (const keys of rowKeys(await bucket.open(checkReadable(entry)), leaves, mask, signal, lacking))
      for (const key of keys) checkCount(deleted.add(key).size, MAX_EQUALITY_DELETES, "equality deletes for one file");
  const constant = ({ lineage, field }: Leaf): unknown =>
    (lineage.length === 1 && partitions.find(({ name }) => name === field.name)?.value) || null;
  let row = 0;
  for await (const keys of rowKeys(stored, leaves, mask, signal, constant))
    for (const key of keys) {
      if (deleted.has(key)) rows.add(row);
      row++;
    }
}

export function deletesOf(
  data: Entry,
  entries: readonly Entry[],
  partitions: DataFile["partitions"],
  mask: TableMask,
): DataFile["deletes"] {
  if (entries.length === 0) return undefined;
  return {
    identity: entries.map(idOf),
    async mark(rows, stored, context) {
      const byFields = new Map<string, Entry[]>();
      for (const entry of entries) {
        const { content, equality_ids: ids } = entry.file;
        if (content === CONTENT.positionDeletes) await markPositions(entry, data, rows, context);
        else if (content === CONTENT.equalityDeletes)
          byFields.set(String(ids), [...(byFields.get(String(ids)) ?? []), entry]);
        else throw unsupported(`delete files of the kind ${Number(content)}`);
      }
      for (const group of byFields.values()) await markEqual(group, partitions, mask, rows, stored, context);
    },
  };
}
