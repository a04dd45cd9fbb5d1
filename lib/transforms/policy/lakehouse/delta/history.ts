// Replays a Delta log under a mask. Each stored file, with one deletion vector, becomes one served file.
import { cellText } from "../../../formats/json/values.ts";
import { type Action, type FieldText, NULL } from "../../../model/record-plan.ts";
import type { Tree } from "../../../model/values.ts";
import type { Partition } from "../../partitions.ts";
import type { DataFile } from "../data-file.ts";
import {
  checkCount,
  damaged,
  digest,
  MAX_FILES,
  numberIn,
  type Stored,
  servedTableId,
  type TableSetup,
  unsupported,
} from "../served-table.ts";
import { maskPartition, needsOnlyPartitions, type ServedSchema, TableMask } from "../table-mask.ts";
import { allFields, type Leaf, type TableField } from "../table-schema.ts";
import { deletesOf, vectorId, vectorKey } from "./deletion-vector.ts";
import { checkProtocol, type DeltaLog, storedKey, type Version } from "./log.ts";
import { asFieldText, asPartitionValue, partitionFolders } from "./partitions.ts";
import { columnMapping, parseFields, structJson } from "./schema.ts";
import { columnList, STATS_COLUMNS, statsColumns } from "./statistics.ts";

const CHANGE_FEED = "delta.enableChangeDataFeed";
const MAX_KEY_LENGTH = 1024;

/** One `metaData` action of the stored table, and what the role gets in its place. */
export class TableState {
  readonly served: ServedSchema;
  readonly statsColumns: readonly Leaf[];
  /** The served `protocol` and `metaData`. */
  readonly actions: readonly Tree[];
  readonly readsByNumber: boolean;
  /** Those that the rules read, each as the stored schema has it but under its current name. */
  readonly #partitions: readonly TableField[];
  readonly #servedPartitions: readonly TableField[];

  constructor(metaData: Stored, mask: TableMask, salt: string) {
    if ((metaData.format?.provider ?? "parquet") !== "parquet") throw unsupported("data files that are not Parquet");
    const fields = parseFields(metaData);
    const partitions = (metaData.partitionColumns ?? []).map(
      (column: string) =>
        fields.find(({ name }) => name === column) ??
        fields.find(({ name }) => name.toLowerCase() === column.toLowerCase()),
    ) as TableField[];
    if (partitions.some((field) => !field)) throw damaged("a partition column is not in its schema");
    const withId = (among: readonly TableField[], { id }: TableField): TableField[] =>
      among.filter((field) => field.id === id);
    this.served = mask.serve(fields);
    this.readsByNumber = columnMapping(metaData) === "id";
    this.#partitions = partitions.flatMap((field) =>
      withId(mask.readFields, field).map(({ name }) => ({ ...field, name })),
    );
    this.#servedPartitions = partitions.flatMap((field) => withId(this.served.fields, field));
    const names = this.#partitions.map(({ name }) => name);
    for (const { id, name } of this.#servedPartitions)
      if (!needsOnlyPartitions(this.#actionOf(id), names))
        throw unsupported(`the partition column ${JSON.stringify(name)} under an action that depends on other columns`);
    const filtersRows = mask.setup.rules.filter.some(({ path }) => !names.includes(path));
    const dataFields = fields.filter((field) => !partitions.includes(field));
    this.statsColumns = statsColumns(this.served, dataFields, metaData.configuration, filtersRows);
    this.actions = this.#servedActions(metaData, salt);
  }

  partitionsOf(action: Stored): Partition[] {
    return this.#partitions.map((field) => ({
      name: field.name,
      value: asFieldText(storedValue(action, field), field),
    }));
  }

  async servedValues(action: Stored, partitions: readonly Partition[]): Promise<Record<string, FieldText>> {
    const values: [string, FieldText][] = [];
    for (const field of this.#servedPartitions) {
      const rule = this.#actionOf(field.id);
      const text = partitions.find(({ name }) => name === field.name)?.value ?? null;
      const stored = text === null ? null : cellText(storedValue(action, field));
      values.push([
        field.name,
        rule.kind === "copy" ? stored : asPartitionValue(await maskPartition(text, rule, partitions), field),
      ]);
    }
    return Object.fromEntries(values);
  }

  #actionOf(id: string): Action {
    return this.served.actions.get(id) ?? NULL;
  }

  #servedActions({ configuration, createdTime }: Stored, salt: string): Tree[] {
    const hasFeed = String(configuration?.[CHANGE_FEED]).toLowerCase() === "true";
    const hasLocalTimes = allFields(this.served.fields).some(
      ({ type }) => type.kind === "primitive" && type.name === "timestamp_ntz",
    );
    const protocol = hasLocalTimes
      ? {
          minReaderVersion: 3,
          minWriterVersion: 7,
          readerFeatures: ["timestampNtz"],
          writerFeatures: ["timestampNtz", ...(hasFeed ? ["changeDataFeed"] : [])],
        }
      : { minReaderVersion: 1, minWriterVersion: hasFeed ? 4 : 2 };
    const metaData = {
      id: servedTableId(salt),
      format: { provider: "parquet", options: {} },
      schemaString: JSON.stringify(structJson(this.served.fields)),
      partitionColumns: this.#servedPartitions.map(({ name }) => name),
      configuration: {
        ...(hasFeed && { [CHANGE_FEED]: "true" }),
        ...(this.statsColumns.length > 0 && { [STATS_COLUMNS]: columnList(this.statsColumns) }),
      },
      createdTime: numberIn(createdTime) ?? 0,
    };
    return [{ protocol }, { metaData }];
  }
}

function storedValue({ partitionValues }: Stored, { storedNames: [name = ""] }: TableField): unknown {
  return partitionValues && Object.hasOwn(partitionValues, name) ? partitionValues[name] : null;
}

export interface DeltaFile extends DataFile {
  partitionValues: Readonly<Record<string, FieldText>>;
  /** The data file's and the deletion vector's. */
  storedKeys: readonly string[];
  /** Whether the table no longer needs it, so that VACUUM may have deleted it. */
  isRetired: boolean;
}

/** A stored action on a file of which the role may see rows. */
export interface FileAction {
  kind: "add" | "remove" | "cdc";
  stored: Stored;
  file: DeltaFile;
}

export interface ServedVersion extends Version {
  state: TableState;
  changesState: boolean;
  files: readonly FileAction[];
}

export class DeltaHistory {
  readonly mask: TableMask;
  /** The stored table's id. No reader learns it, so no reader can test a guess at a path against a file's name. */
  readonly salt: string;
  readonly commits: ServedVersion[] = [];
  /** By served name. */
  readonly files: Map<string, DeltaFile> = new Map();
  /** By path and deletion vector. `undefined` for a file that the filter excludes. */
  readonly #byId = new Map<string, DeltaFile | undefined>();
  #base: ServedVersion | undefined;

  static async of(log: DeltaLog, setup: TableSetup): Promise<DeltaHistory> {
    const versions = [...(log.base ? [log.base] : []), ...log.commits];
    const actions = versions.flatMap((version) => version.actions);
    const protocols = actions.flatMap(({ protocol }) => protocol ?? []);
    protocols.forEach(checkProtocol);
    const described = actions.flatMap(({ metaData }) => metaData ?? []);
    if (described.length === 0 || protocols.length === 0) throw damaged("its log has no protocol or no schema");
    const schemas = described.map(parseFields);
    const history = new DeltaHistory(
      await TableMask.of(setup, schemas.at(-1) ?? [], schemas),
      String(described.at(-1).id),
    );
    let state: TableState | undefined;
    for (const version of versions) {
      const served = await history.#replay(version, state);
      state = served.state;
      if (version === log.base) history.#base = served;
      else history.commits.push(served);
    }
    for (const { file } of history.snapshot(Number.POSITIVE_INFINITY).files) file.isRetired = false;
    return history;
  }

  private constructor(mask: TableMask, salt: string) {
    this.mask = mask;
    this.salt = salt;
  }

  /** The table as it was at a version. */
  snapshot(number: number): Pick<ServedVersion, "state" | "files"> {
    const base = this.#base;
    const later = this.commits.filter((commit) => commit.number > (base?.number ?? -1) && commit.number <= number);
    const versions = base ? [base, ...later] : later;
    const live = new Map<DeltaFile, FileAction>();
    for (const { files } of versions) {
      for (const { kind, file } of files) if (kind === "remove") live.delete(file);
      for (const action of files) if (action.kind === "add") live.set(action.file, action);
    }
    return { state: (versions.at(-1) as ServedVersion).state, files: [...live.values()] };
  }

  async #replay(version: Version, before: TableState | undefined): Promise<ServedVersion> {
    const metaData = version.actions.findLast((action) => action.metaData)?.metaData;
    const state = metaData ? new TableState(metaData, this.mask, this.salt) : before;
    if (!state) throw damaged("its log starts without a schema");
    const files: FileAction[] = [];
    for (const action of version.actions)
      for (const kind of ["add", "remove", "cdc"] as const) {
        const stored = action[kind];
        const file = stored && (await this.#fileOf(kind, stored, kind === "remove" ? (before ?? state) : state));
        if (file) files.push({ kind, stored, file });
      }
    return { ...version, state, changesState: metaData !== undefined, files };
  }

  async #fileOf(kind: FileAction["kind"], action: Stored, state: TableState): Promise<DeltaFile | undefined> {
    const { folder } = this.mask.setup;
    const [key, vector] = [storedKey(folder, action.path), action.deletionVector];
    const id = JSON.stringify([key, vectorId(vector)]);
    if (this.#byId.has(id)) return this.#byId.get(id);
    // It was added before the log's start, and this action does not describe it.
    if (kind === "remove" && !action.partitionValues) return undefined;
    checkCount(this.#byId.set(id, undefined).size, MAX_FILES, "files in its history");
    const partitions = state.partitionsOf(action);
    const rules = this.mask.rulesFor(partitions);
    if (!rules) return undefined;
    const partitionValues = await state.servedValues(action, partitions);
    const isChangeFeed = kind === "cdc";
    const name = `${isChangeFeed ? "_change_data/" : ""}${partitionFolders(partitionValues)}part-${digest(this.salt, this.mask.identity, id)}.parquet`;
    if (Buffer.byteLength(folder + name) > MAX_KEY_LENGTH)
      throw unsupported("partition values that are too long for a key");
    const file: DeltaFile = {
      key,
      name,
      rules,
      partitions,
      partitionValues,
      isChangeFeed,
      omitsPartitions: true,
      readsByNumber: state.readsByNumber,
      deletes: deletesOf(folder, vector),
      storedKeys: [key, (vector && vectorKey(folder, vector)) || []].flat(),
      isRetired: true,
    };
    this.#byId.set(id, file);
    this.files.set(name, file);
    return file;
  }
}
