// The objects of a served Delta table: a commit for each stored one, a few checkpoints, and the data files.

import type { Bucket, Derivation, DerivationContext, StoredEntry } from "../../../../api/derivation.ts";
import type { Output } from "../../../../api/transform.ts";
import { mapLimited } from "../../../../bytes/semaphore.ts";
import { S3Error } from "../../../../s3/error.ts";
import { jsonText } from "../../../formats/json/values.ts";
import type { Tree } from "../../../model/values.ts";
import { dataFileDerivation } from "../data-file.ts";
import { factsOf, filesAtOnce } from "../file-facts.ts";
import {
  digest,
  listFolder,
  missingFile,
  NO_TABLE,
  numberIn,
  type ServedTable,
  type TableSetup,
  wholeOutput,
} from "../served-table.ts";
import { writeCheckpoint } from "./checkpoint.ts";
import { type DeltaFile, DeltaHistory, type FileAction, type ServedVersion, type TableState } from "./history.ts";
import { type DeltaLog, LOG_FOLDER, readLog, versionName } from "./log.ts";
import { partitionFolders } from "./partitions.ts";
import { statsText } from "./statistics.ts";

const LAST_CHECKPOINT = `${LOG_FOLDER}_last_checkpoint`;
/** Only the last few are served, since each measures every live file. A reader may still be using the one before the last. */
const RECENT_CHECKPOINTS = 2;
/** For this long, a retired file that was seen is taken to be still there. */
const SEEN_MS = 10_000;
const CHECKS_AT_ONCE = 16;
const OPERATION = /^[A-Z][A-Z ]{0,40}$/;

type Describe = (context: DerivationContext) => Promise<Derivation>;

/** Under a row filter, even a partition's value is only shown for a file in which a row is left. */
function hasGuardedName({ rules, partitionValues }: DeltaFile): boolean {
  return rules.filter.length > 0 && Object.keys(partitionValues).length > 0;
}

/** A vacuumed file stays in the log, so that time travel to it fails and does not miss rows. */
function placeOf(file: DeltaFile, isVacuumed: boolean): Tree {
  const isHidden = isVacuumed && hasGuardedName(file);
  const nulls = Object.fromEntries(Object.keys(file.partitionValues).map((name) => [name, null]));
  const name = isHidden ? partitionFolders(nulls) + file.name.replace(/^.*\//, "") : file.name;
  return { path: name.replaceAll("%", "%25"), partitionValues: isHidden ? nulls : file.partitionValues };
}

export class DeltaTable implements ServedTable {
  readonly #history: DeltaHistory;
  readonly #logKey: string;
  readonly #logFiles = new Map<string, Describe>();
  /** The stored objects from the last commit on. A new commit or checkpoint changes them. */
  readonly #tail: { after: string; digest: string };
  /** By stored key, when a retired file was last seen, or `false` once it is gone. */
  readonly #seen = new Map<string, number | false>();
  readonly #hasRows = new Map<DeltaFile, boolean>();
  #names: string[] | undefined;

  static list(folder: string, bucket: Bucket): Promise<StoredEntry[]> {
    return listFolder(bucket, folder + LOG_FOLDER);
  }

  static async load(
    setup: TableSetup,
    entries: readonly StoredEntry[],
    { bucket, signal }: DerivationContext,
  ): Promise<ServedTable> {
    const log = await readLog(setup.folder, entries, bucket, signal);
    return log ? new DeltaTable(log, await DeltaHistory.of(log, setup), entries) : NO_TABLE;
  }

  private constructor(
    { base, commits, checkpoints }: DeltaLog,
    history: DeltaHistory,
    entries: readonly StoredEntry[],
  ) {
    const { folder } = history.mask.setup;
    this.#history = history;
    this.#logKey = folder + LOG_FOLDER;
    const after = folder + versionName(commits.at(-1)?.number ?? 0);
    this.#tail = { after, digest: tailDigest(entries.filter(({ key }) => key > after)) };
    for (const commit of history.commits) this.#addCommit(commit);
    const served = checkpoints.filter(
      ({ number }, at) => number === base?.number || at >= checkpoints.length - RECENT_CHECKPOINTS,
    );
    for (const checkpoint of served) this.#addCheckpoint(checkpoint, checkpoint === served.at(-1));
  }

  get fileCount(): number {
    return this.#history.files.size + this.#logFiles.size;
  }

  async isCurrentFor(name: string, bucket: Bucket): Promise<boolean> {
    return (
      this.#history.files.has(name) ||
      tailDigest(await listFolder(bucket, this.#logKey, this.#tail.after)) === this.#tail.digest
    );
  }

  async names(): Promise<readonly string[]> {
    this.#names ??= [...this.#logFiles.keys(), ...this.#history.files.keys()].sort();
    return this.#names;
  }

  async find(name: string, context: DerivationContext): Promise<Derivation | undefined> {
    const file = this.#history.files.get(name);
    if (!file) return this.#logFiles.get(name)?.(context);
    if (file.deletes && (await this.#vacuumedAmong([file], context.bucket)).size > 0) return undefined;
    if (hasGuardedName(file) && !this.#hasRows.has(file)) {
      const facts = await factsOf(file, this.#history.mask, context);
      if (!facts) return undefined;
      this.#hasRows.set(file, facts.remaining?.rowCount !== 0);
    }
    return this.#hasRows.get(file) === false ? undefined : dataFileDerivation(file, this.#history.mask);
  }

  /** A file of the log. `write` gets the served actions for the files, and what it writes depends on nothing else. */
  #addLogFile(
    name: string,
    key: string,
    contentOf: () => Pick<ServedVersion, "state" | "files">,
    write: (actions: Tree[], state: TableState) => Promise<Output> | Output,
  ): void {
    const { mask, salt } = this.#history;
    let content: ReturnType<typeof contentOf> | undefined;
    this.#logFiles.set(name, async ({ bucket }) => {
      content ??= contentOf();
      const { state, files } = content;
      const vacuumed = await this.#vacuumedAmong(
        files.map(({ file }) => file),
        bucket,
      );
      return {
        key,
        name,
        identity: digest(
          salt,
          mask.identity,
          state.actions,
          files.length,
          [...vacuumed].map((file) => file.name).sort(),
        ),
        open: async (_, context) => write(await this.#servedActions(files, state, vacuumed, context), state),
      };
    });
  }

  #addCommit(commit: ServedVersion): void {
    const { number, stored, actions, changesState } = commit;
    const { timestamp, operation } = actions.find((action) => action.commitInfo)?.commitInfo ?? {};
    const commitInfo = {
      timestamp: numberIn(timestamp) || Math.floor(stored.lastModified.getTime() / 1000) * 1000,
      operation: typeof operation === "string" && OPERATION.test(operation) ? operation : "WRITE",
      operationParameters: {},
    };
    this.#addLogFile(
      `${versionName(number)}.json`,
      stored.key,
      () => commit,
      (files, state) => {
        // Without its change files, a reader of the feed would take the rewritten files for changes.
        const changesNoRow = actions.some(({ cdc }) => cdc) && !files.some(({ cdc }) => cdc);
        for (const action of changesNoRow ? files : [])
          Object.assign(Object.values(action)[0] as Tree, { dataChange: false });
        const lines = [{ commitInfo }, ...(changesState ? state.actions : []), ...files].map(
          (action) => `${jsonText(action)}\n`,
        );
        return wholeOutput(Buffer.from(lines.join("")), "application/json");
      },
    );
  }

  #addCheckpoint({ number, stored }: DeltaLog["checkpoints"][number], isLast: boolean): void {
    const snapshot = (): Pick<ServedVersion, "state" | "files"> => this.#history.snapshot(number);
    this.#addLogFile(`${versionName(number)}.checkpoint.parquet`, stored.key, snapshot, async (files, state) => {
      const adds = files.map(({ add }) => ({ add: { ...(add as Tree), dataChange: false } }));
      return wholeOutput(await writeCheckpoint([...state.actions, ...adds]), "application/vnd.apache.parquet");
    });
    if (isLast)
      this.#addLogFile(LAST_CHECKPOINT, stored.key, snapshot, (files, state) =>
        wholeOutput(
          Buffer.from(jsonText({ version: number, size: state.actions.length + files.length })),
          "application/json",
        ),
      );
  }

  /** A file in which no row is left is not mentioned. */
  async #servedActions(
    actions: readonly FileAction[],
    state: TableState,
    vacuumed: ReadonlySet<DeltaFile>,
    context: DerivationContext,
  ): Promise<Tree[]> {
    const atOnce = filesAtOnce(actions.map(({ file }) => file));
    const served = await mapLimited(actions, atOnce, async ({ kind, stored, file }): Promise<Tree[]> => {
      const facts = vacuumed.has(file) ? undefined : await factsOf(file, this.#history.mask, context);
      if (!facts && !vacuumed.has(file)) throw this.#unexpectedlyMissing(file);
      if (facts?.remaining?.rowCount === 0) return [];
      const common = { ...placeOf(file, !facts), size: facts?.size ?? 1, dataChange: stored.dataChange !== false };
      if (kind === "cdc") return [{ cdc: { ...common, dataChange: false } }];
      if (kind === "remove")
        return [
          {
            remove: {
              ...common,
              deletionTimestamp: numberIn(stored.deletionTimestamp) ?? 0,
              extendedFileMetadata: true,
            },
          },
        ];
      const stats = facts && statsText(stored, facts, state.statsColumns);
      return [{ add: { ...common, modificationTime: numberIn(stored.modificationTime) ?? 0, stats } }];
    });
    return served.flat();
  }

  #unexpectedlyMissing(file: DeltaFile): S3Error {
    if (!file.isRetired) return missingFile();
    this.#seen.set(file.key, false);
    return new S3Error("ServiceUnavailable", "The table was vacuumed while it was being read. Try again.");
  }

  async #vacuumedAmong(files: readonly DeltaFile[], bucket: Bucket): Promise<Set<DeltaFile>> {
    const retired = files.filter(({ isRetired }) => isRetired);
    const isDue = (seenAt: number | false = 0): boolean => seenAt !== false && Date.now() - seenAt > SEEN_MS;
    const due = [...new Set(retired.flatMap(({ storedKeys }) => storedKeys))].filter((key) =>
      isDue(this.#seen.get(key)),
    );
    await mapLimited(due, CHECKS_AT_ONCE, async (key) => this.#seen.set(key, (await bucket.has(key)) && Date.now()));
    return new Set(retired.filter(({ storedKeys }) => storedKeys.some((key) => this.#seen.get(key) === false)));
  }
}

function tailDigest(entries: readonly StoredEntry[]): string {
  return digest(entries.map(({ key, etag }) => [key, etag]));
}
