// Recognises Delta and Iceberg tables in a listing. Their metadata gives the schema and the live files, so a scan reads
// neither the log as if it were data, nor files that the table has dropped.

import type { Bucket, StoredEntry } from "../api/derivation.ts";
import type { Input } from "../api/transform.ts";
import type { ByteSpan, Bytes } from "../bytes/bytes.ts";
import { mapLimited } from "../bytes/semaphore.ts";
import { cellText } from "../transforms/formats/json/values.ts";
import type { Column } from "../transforms/model/records.ts";
import { checkProtocol, storedKey as deltaKey, LOG_FOLDER, readLog } from "../transforms/policy/lakehouse/delta/log.ts";
import { columnMapping, parseFields } from "../transforms/policy/lakehouse/delta/schema.ts";
import { holdsData, readManifest, readManifestList, STATUS } from "../transforms/policy/lakehouse/iceberg/manifests.ts";
import {
  storedKey as icebergKey,
  metadataFiles,
  readMetadata,
} from "../transforms/policy/lakehouse/iceberg/metadata.ts";
import {
  damaged,
  missingFile,
  numberIn,
  type Stored,
  unsupported,
} from "../transforms/policy/lakehouse/served-table.ts";
import { asInput, renamedFile } from "../transforms/policy/lakehouse/stored-file.ts";
import { childrenOf, type TableField } from "../transforms/policy/lakehouse/table-schema.ts";
import type { Entry, Store } from "./stores.ts";

const METADATA = {
  delta: /^((?:.*\/)?)_delta_log\/./,
  iceberg: /^((?:.*\/)?)metadata\/(?:[^/]*\.(?:metadata\.json(?:\.gz)?|avro|stats|puffin)|version-hint\.text)$/,
};
const READS_AT_ONCE = 8;

export interface FoundTable {
  format: keyof typeof METADATA;
  folder: string;
  /** By key. */
  metadata: Map<string, Entry>;
}

export interface LiveFile extends Entry {
  /** The values that only the metadata holds, by their fields' names. */
  partitions: readonly (readonly [name: string, text: string])[];
}

export interface CurrentTable {
  fields: readonly TableField[];
  readsByNumber: boolean;
  files: LiveFile[];
}

/** Takes the tables' metadata out of a listing. */
export class TableFinder {
  readonly #found = new Map<string, FoundTable>();

  /** A table that has both kinds of metadata counts as Delta. */
  get tables(): FoundTable[] {
    const all = [...this.#found.values()].filter(isTable);
    return all.filter(({ format, folder }) => format === "delta" || !this.#found.has(`delta ${folder}`));
  }

  /** Files that only looked like metadata come last. */
  async *without(pages: AsyncIterable<Entry[]>): AsyncIterable<Entry[]> {
    for await (const entries of pages) yield entries.filter((entry) => !this.#take(entry));
    for (const table of this.#found.values()) if (!isTable(table)) yield [...table.metadata.values()];
  }

  #take(entry: Entry): boolean {
    for (const format of ["delta", "iceberg"] as const) {
      const folder = METADATA[format].exec(entry.key)?.[1];
      if (folder === undefined) continue;
      const table = this.#found.get(`${format} ${folder}`) ?? { format, folder, metadata: new Map() };
      this.#found.set(`${format} ${folder}`, table);
      table.metadata.set(entry.key, entry);
      return true;
    }
    return false;
  }
}

function storedEntries({ metadata }: FoundTable): StoredEntry[] {
  const entries = [...metadata.values()].sort((a, b) => (a.key < b.key ? -1 : 1));
  // Without an ETag, nothing that is parsed is kept.
  return entries.map(({ key, size, modifiedAt }) => ({ key, size, etag: "", lastModified: new Date(modifiedAt) }));
}

function isTable(table: FoundTable): boolean {
  return table.format === "delta" || metadataFiles(storedEntries(table)).length > 0;
}

function metadataBucket(
  { metadata }: FoundTable,
  store: Store,
  signal: AbortSignal,
): Pick<Bucket, "id" | "read" | "open"> {
  function entryOf(key: string): Entry {
    const entry = metadata.get(key);
    if (!entry) throw missingFile();
    return entry;
  }
  async function* read(key: string, span: ByteSpan = { start: 0, end: entryOf(key).size }): Bytes {
    if (span.start < span.end) yield (await store.read(entryOf(key), span, signal)).bytes;
  }
  const open: Bucket["open"] = async (key) => ({
    measure: async () => entryOf(key).size,
    range: (start, end) => read(key, { start, end }),
  });
  return { id: "", read, open };
}

async function currentDelta(table: FoundTable, bucket: Bucket, signal: AbortSignal): Promise<CurrentTable> {
  const { folder } = table;
  const entries = storedEntries(table).filter(({ key }) => !key.includes("/", (folder + LOG_FOLDER).length));
  const log = await readLog(folder, entries, bucket, signal);
  const live = new Map<string, Stored>();
  let metaData: Stored;
  for (const { actions } of [...(log?.base ? [log.base] : []), ...(log?.commits ?? [])]) {
    for (const { remove } of actions) if (remove) live.delete(remove.path);
    for (const action of actions) {
      if (action.add) live.set(action.add.path, action.add);
      if (action.protocol) checkProtocol(action.protocol);
      metaData = action.metaData ?? metaData;
    }
  }
  if (!metaData) throw damaged("its log has no schema");
  const fields = parseFields(metaData);
  const partitions = fields.filter(({ name }) => metaData.partitionColumns?.includes(name));
  const files = [...live.values()].map((add) => ({
    key: deltaKey(folder, add.path),
    size: Number(add.size),
    modifiedAt: numberIn(add.modificationTime) ?? 0,
    partitions: partitions.map(
      ({ name, storedNames: [stored = ""] }) => [name, cellText(add.partitionValues?.[stored])] as const,
    ),
  }));
  return { fields, readsByNumber: columnMapping(metaData) === "id", files };
}

async function currentIceberg(table: FoundTable, bucket: Bucket): Promise<CurrentTable> {
  const metadata = await readMetadata(metadataFiles(storedEntries(table))[0] as StoredEntry, bucket);
  function keyOf(path: unknown): string {
    const key = icebergKey(table.folder, metadata.location, path);
    if (!key) throw unsupported("files outside its location");
    return key;
  }
  const read = (path: unknown): Bytes => bucket.read(keyOf(path));
  const snapshot = metadata.snapshots.get(metadata.currentSnapshotId);
  const manifests = snapshot ? (await readManifestList(read(snapshot["manifest-list"]))).filter(holdsData) : [];
  const files = await mapLimited(manifests, READS_AT_ONCE, async ({ manifest_path, sequence_number }) =>
    (await readManifest(read(manifest_path)))
      .filter(({ status }) => status !== STATUS.deleted)
      .map(({ data_file: file, sequence_number: own }) => ({
        key: keyOf(file.file_path),
        size: Number(file.file_size_in_bytes),
        // A scan only asks which files are the newest.
        modifiedAt: Number(own ?? sequence_number ?? 0),
        partitions: [],
      })),
  );
  return { fields: metadata.schemas.get(metadata.currentSchemaId) ?? [], readsByNumber: true, files: files.flat() };
}

export function readCurrent(table: FoundTable, store: Store, signal: AbortSignal): Promise<CurrentTable> {
  const bucket = metadataBucket(table, store, signal) as Bucket;
  return table.format === "delta" ? currentDelta(table, bucket, signal) : currentIceberg(table, bucket);
}

/** A data file with the names of the current schema. */
export async function withCurrentNames(file: Input, table: CurrentTable, signal: AbortSignal): Promise<Input> {
  return asInput(await renamedFile(file, table, signal), file);
}

export function columnsOf(fields: readonly TableField[]): Column[] {
  function inner(field: TableField): Column[] | undefined {
    const children = childrenOf(field);
    if (field.type.kind === "list") return inner(children[0] as TableField);
    return field.type.kind === "struct" ? columnsOf(children) : undefined;
  }
  return fields.map((field) => ({ name: field.name, label: field.name, fields: inner(field) }));
}
