// Serves a Delta or Iceberg table under a role's rules, as a derived folder. It is an optional part of `policy()`.
//
// The served table is written anew from what is understood of the stored one, and is simpler than it: deletes are
// applied, so it has no delete files, and each data file has a name that tells nothing of its stored key.
//
// - delta/ and iceberg/ each read their metadata, and say which objects the served table has (their table.ts).
// - shapes.ts checks the types in that metadata, so that its readers need not.
// - table-mask.ts works out what the rules show of a schema, with the help of field-history.ts.
// - data-file.ts serves one Parquet file. The metadata depends on those outputs for their sizes and row counts.
import { LRUCache } from "lru-cache";
import type { DerivationContext, FolderView } from "../../../api/derivation.ts";
import { Semaphore } from "../../../bytes/semaphore.ts";
import { DeltaTable } from "./delta/table.ts";
import { IcebergTable } from "./iceberg/table.ts";
import { digest, KEPT_MS, MAX_FILES, type ServedTable, type TableFormat, type TableSetup } from "./served-table.ts";

/** For this long, a name that can only ever mean one thing is served without a look for new commits. */
const TRUSTED_MS = 5000;

const FORMATS: Readonly<Record<TableSetup["format"], TableFormat>> = { delta: DeltaTable, iceberg: IcebergTable };

interface Known {
  /** Requests take turns to read the metadata, so that all but the first find it read. */
  turns: Semaphore;
  loaded?: { table: ServedTable; listing: string; listedAt: number };
}

const tables = new LRUCache<string, Known>({
  max: 1000,
  maxSize: 2 * MAX_FILES,
  sizeCalculation: ({ loaded }) => Math.min(loaded?.table.fileCount ?? 0, MAX_FILES) + 1,
  ttl: KEPT_MS,
  ttlAutopurge: true,
});

export async function openTable(setup: TableSetup, context: DerivationContext, wanted?: string): Promise<FolderView> {
  const id = digest(context.bucket.id, setup);
  const known = tables.get(id) ?? { turns: new Semaphore(1) };
  if (!tables.has(id)) tables.set(id, known);
  const askedAt = performance.now();

  async function reusable(): Promise<ServedTable | undefined> {
    const { table, listedAt = 0 } = known.loaded ?? {};
    if (!table || listedAt > askedAt) return table;
    const isRecent = askedAt - listedAt < TRUSTED_MS;
    return isRecent && wanted !== undefined && (await table.isCurrentFor(wanted, context.bucket)) ? table : undefined;
  }

  async function load(): Promise<ServedTable> {
    const format = FORMATS[setup.format];
    const listedAt = performance.now();
    const entries = await format.list(setup.folder, context.bucket);
    const listing = digest(entries.map(({ key, etag }) => [key, etag]));
    const table = known.loaded?.listing === listing ? known.loaded.table : await format.load(setup, entries, context);
    known.loaded = { table, listing, listedAt };
    tables.delete(id);
    tables.set(id, known);
    return table;
  }

  const table = (await reusable()) ?? (await known.turns.run(async () => (await reusable()) ?? load(), context.signal));
  return { names: (prefix) => table.names(prefix, context), find: (name) => table.find(name, context) };
}
