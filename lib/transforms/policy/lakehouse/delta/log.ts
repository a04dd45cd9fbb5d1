// Reads a Delta table's log: every commit that is retained, and the checkpoint that the first of them builds on.

import type { Bucket, StoredEntry } from "../../../../api/derivation.ts";
import { mapLimited } from "../../../../bytes/semaphore.ts";
import { cellText } from "../../../formats/json/values.ts";
import { parquetRows } from "../parquet-rows.ts";
import {
  checkCount,
  damaged,
  keyBelow,
  MAX_FILES,
  parseJson,
  readOnce,
  readWhole,
  type Stored,
  unsupported,
} from "../served-table.ts";
import { checkShape, DELTA_ACTION } from "../shapes.ts";

export const LOG_FOLDER = "_delta_log/";
const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT = /^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10})\.parquet|\.([\da-f-]{36})\.(?:parquet|json)|\.parquet)$/;
const CHECKPOINT_ACTIONS = ["add", "metaData", "protocol", "sidecar"];
const READS_AT_ONCE = 16;

/** These are understood, or bind only writers. A field of a type that cannot be served is refused by itself. */
const KNOWN_FEATURES = new Set(
  `appendOnly invariants checkConstraints changeDataFeed generatedColumns allowColumnDefaults columnMapping
  identityColumns deletionVectors rowTracking timestampNtz domainMetadata v2Checkpoint icebergCompatV1 icebergCompatV2
  clustering vacuumProtocolCheck inCommitTimestamp checkpointProtection variantType variantType-preview`.split(/\s+/),
);

export interface Version {
  number: number;
  stored: StoredEntry;
  actions: readonly Stored[];
}

export interface DeltaLog {
  /** The state that the commits after it build on, unless they start at 0. */
  base: Version | undefined;
  /** Without a gap. The first may be that of the base itself. */
  commits: readonly Version[];
  /** The whole checkpoints from the base on, each with its first file. */
  checkpoints: readonly Omit<Version, "actions">[];
}

export function versionName(version: number): string {
  return LOG_FOLDER + String(version).padStart(20, "0");
}

export function checkProtocol({ minReaderVersion, minWriterVersion, readerFeatures, writerFeatures }: Stored): void {
  if (!(minReaderVersion <= 3)) throw unsupported(`Delta's reader version ${cellText(minReaderVersion)}`);
  if (!(minWriterVersion <= 7)) throw unsupported(`Delta's writer version ${cellText(minWriterVersion)}`);
  const unknown = [...(readerFeatures ?? []), ...(writerFeatures ?? [])].find(
    (feature) => !KNOWN_FEATURES.has(feature),
  );
  if (unknown !== undefined) throw unsupported(`the feature ${unknown.slice(0, 100)}`);
}

export function storedKey(folder: string, path: string): string {
  let decoded: string;
  try {
    decoded = decodeURIComponent(path);
  } catch {
    throw damaged("a path in its log is not valid");
  }
  const key = keyBelow(folder, decoded);
  if (!key) throw unsupported("files outside its folder, as a shallow clone does");
  return key;
}

async function readActions(key: string, bucket: Bucket, signal: AbortSignal): Promise<Stored[]> {
  const actions: Stored[] = [];
  if (key.endsWith(".json")) {
    for (const line of (await readWhole(bucket.read(key))).toString().split("\n"))
      if (line.trim()) actions.push(parseJson(line, "a commit"));
  } else {
    for await (const rows of parquetRows(await bucket.open(key), CHECKPOINT_ACTIONS, signal))
      checkCount(actions.push(...rows.filter((row) => Object.values(row).some(Boolean))), MAX_FILES, "files");
  }
  for (const action of actions) checkShape(DELTA_ACTION, action, "an action in its log");
  return actions;
}

/** By version, the files of a checkpoint that has all of its parts. */
function wholeCheckpoints(entries: readonly StoredEntry[], logKey: string): Map<number, StoredEntry[]> {
  const [parts, whole] = [new Map<string, StoredEntry[]>(), new Map<number, StoredEntry[]>()];
  for (const entry of entries) {
    const [, version, partCount, uuid] = CHECKPOINT.exec(entry.key.slice(logKey.length)) ?? [];
    if (!version || entry.size === 0) continue;
    const id = `${version} ${partCount} ${uuid}`;
    const files = [...(parts.get(id) ?? []), entry];
    parts.set(id, files);
    if (files.length === Number(partCount ?? 1)) whole.set(Number(version), files);
  }
  return whole;
}

/** `entries` are those of the log's folder, in order. `undefined` if there is no table. */
export async function readLog(
  folder: string,
  entries: readonly StoredEntry[],
  bucket: Bucket,
  signal: AbortSignal,
): Promise<DeltaLog | undefined> {
  const logKey = folder + LOG_FOLDER;
  const commitFiles = new Map<number, StoredEntry>();
  for (const entry of entries) {
    const version = COMMIT.exec(entry.key.slice(logKey.length))?.[1];
    if (version) commitFiles.set(Number(version), entry);
  }
  const checkpointFiles = wholeCheckpoints(entries, logKey);
  const latest = Math.max([...commitFiles.keys()].at(-1) ?? -1, [...checkpointFiles.keys()].at(-1) ?? -1);
  if (latest < 0) return undefined;
  let first = latest + 1;
  while (commitFiles.has(first - 1)) first--;
  const baseNumber = first === 0 ? undefined : [...checkpointFiles.keys()].find((version) => version >= first - 1);
  if (first > 0 && baseNumber === undefined)
    throw damaged(`its log lacks version ${first - 1}, and has no checkpoint after that`);

  let actionCount = 0;
  async function read(entry: StoredEntry, withSidecars: boolean = false): Promise<Stored[]> {
    const actions = await readOnce(bucket, entry, async () => {
      const own = await readActions(entry.key, bucket, signal);
      const sidecars = withSidecars
        ? own.flatMap(({ sidecar }) => (sidecar ? sidecar.path.replace(/^.*\//, "") : []))
        : [];
      const keys = sidecars.map((name) => storedKey(`${logKey}_sidecars/`, name));
      return [own, ...(await mapLimited(keys, 2, (key) => readActions(key, bucket, signal)))].flat();
    });
    actionCount += actions.length;
    checkCount(actionCount, 2 * MAX_FILES, "actions in its log");
    return actions;
  }

  const start = baseNumber ?? 0;
  const baseFiles = checkpointFiles.get(baseNumber ?? -1);
  const baseActions = (await mapLimited(baseFiles ?? [], 2, (entry) => read(entry, true))).flat();
  const wanted = [...commitFiles].filter(([number]) => number >= start);
  return {
    base: baseFiles && { number: start, stored: baseFiles[0] as StoredEntry, actions: baseActions },
    commits: await mapLimited(wanted, READS_AT_ONCE, async ([number, stored]) => ({
      number,
      stored,
      actions: await read(stored),
    })),
    checkpoints: [...checkpointFiles].flatMap(([number, [stored]]) =>
      stored && number >= start ? { number, stored } : [],
    ),
  };
}
