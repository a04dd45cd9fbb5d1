// A scan finds the tables in a folder or a bucket, and what each of their fields holds. It knows no format.
//
// 1. One pass over the listing (stores.ts) sorts the keys into groups by their patterns (groups.ts).
// 2. One file of each group is read (read-file.ts), and groups with the same fields become a table (tables.ts).
// 3. More files of each table are read, and their values go into its sample (field-tree.ts).
// 4. The detector of `redactPii` classifies each field (verdicts.ts). Names that are values become `*` (value-names.ts).
//
// A Delta or Iceberg table is found by its metadata instead (table-formats.ts).
// The members of archives take the same steps. draft.ts and against.ts work on the report.

import { matchesKey } from "../api/key-pattern.ts";
import type { Input } from "../api/transform.ts";
import { mapLimited } from "../bytes/semaphore.ts";
import { Scope } from "../core/scope.ts";
import { withoutCompressionSuffix } from "../transforms/decompress/labels.ts";
import type { Table } from "../transforms/policy/options.ts";
import { partitionsOf } from "../transforms/policy/partitions.ts";
import { foldersOf } from "../transforms/policy/table-formats.ts";
import { isArchive, type OpenArchive, openArchive } from "./archive.ts";
import { Classifier } from "./classifier.ts";
import { FieldTree } from "./field-tree.ts";
import { fullPath, Group, Grouper } from "./groups.ts";
import { extensionOf, printableName } from "./key-patterns.ts";
import { readFile, reasonOf } from "./read-file.ts";
import { ANY, type FileName, type ScannedTable, type ScanReport, type Totals } from "./report.ts";
import { type Entry, openEntry, type Store } from "./stores.ts";
import {
  columnsOf,
  type FoundTable,
  type LiveFile,
  readCurrent,
  TableFinder,
  withCurrentNames,
} from "./table-formats.ts";
import { freeName, mayBeOneTable, mergeTables, nameFor, nameTables, siblingSets, TableSample } from "./tables.ts";
import { printableKey, withoutValues } from "./value-names.ts";
import { classifyFields } from "./verdicts.ts";

export const DEFAULT_SAMPLE = 8;
/** A table's bytes to look at, for each file of its sample. A table with fewer files has them read further. */
const BYTES_PER_FILE = 2 * 2 ** 20;
/** In a source with no more objects than this, this many files of each table are read. */
const SMALL_SOURCE = { objects: 1000, files: 64 };
/** A tar file has no directory, so it is read whole, up to this many times a table's bytes. */
const TAR_ALLOWANCE = 64;
/** Of many siblings, this many are read to tell whether they are one table. */
const PROBES = 3;
const TABLES_AT_ONCE = 4;
/** A partition's value is sampled this many times, since the detector gives no verdict on a single value. */
const PARTITION_REPEATS = 8;
/** What engines write beside their data. A policy serves none of its content. */
const BOOKKEEPING = /\/$|\.crc$|(?:^|\/)_(?:SUCCESS|(?:common_)?metadata)$/;
/** The extensions of a Delta or Iceberg table's data files and deletion vectors. Some engines give them none. */
const OF_A_TABLE = /^(?:\.parquet|\.orc|\.avro|\.bin|)$/i;

export interface ScanOptions {
  /** How many files of each table to read. */
  sample?: number | undefined;
  /** A policy's tables. Their files are read with their options, and never grouped with others. */
  declared?: readonly Table[] | undefined;
  /** Is kept up to date, for whoever shows progress. */
  totals?: Totals | undefined;
  signal?: AbortSignal | undefined;
}

type Opener = (entry: Entry, signal: AbortSignal) => Promise<Input>;

export function noTotals(): Totals {
  return { objects: 0, bytes: 0, filesRead: 0, bytesRead: 0 };
}

export async function scan(store: Store, options: ScanOptions = {}): Promise<ScanReport> {
  const scope = new Scope(Number.POSITIVE_INFINITY, options.signal);
  return scope.run(async () => new Scan(store, options, await Classifier.load(scope.signal), scope.signal).run());
}

class Scan {
  readonly #store: Store;
  readonly #sample: number;
  readonly #declared: readonly Table[];
  readonly #totals: Totals;
  readonly #classifier: Classifier;
  readonly #signal: AbortSignal;
  readonly #unread: { path: string; reason: string }[] = [];

  constructor(store: Store, options: ScanOptions, classifier: Classifier, signal: AbortSignal) {
    this.#store = store;
    this.#sample = options.sample ?? DEFAULT_SAMPLE;
    this.#declared = options.declared ?? [];
    this.#totals = options.totals ?? noTotals();
    this.#classifier = classifier;
    this.#signal = signal;
  }

  async run(): Promise<ScanReport> {
    const base = this.#store.prefix.split("/").slice(0, -1);
    const finder = new TableFinder();
    const all = await this.#group(base, finder.without(this.#list()));
    const withMetadata = finder.tables;
    const isClaimed = ({ key }: Entry): boolean => withMetadata.some(({ folder }) => key.startsWith(folder));
    const groups = all.filter(({ candidates }) => !candidates.every(isClaimed));
    for (const { candidates, pattern } of all)
      if (candidates.every(isClaimed) && !OF_A_TABLE.test(extensionOf(pattern.at(-1) as string)))
        this.#unread.push({
          path: pattern.join("/"),
          reason: "It lies in a Delta or Iceberg table's folder, but is no part of the table.",
        });
    const areArchives = ({ candidates }: Group): boolean => candidates.every(({ key }) => isArchive(key));
    const samples = await this.#sampleTables(
      groups.filter((group) => !areArchives(group)),
      base.length,
      this.#open,
    );
    for (const group of groups.filter(areArchives)) samples.push(...(await this.#sampleArchives(group)));

    const tables: ScannedTable[] = [];
    const named = nameTables(samples);
    const taken = new Set(named.map(({ name }) => name));
    for (const found of withMetadata)
      await this.#scanByMetadata(found, taken).then(
        (table) => tables.push(table),
        (error) => this.#fail(`${found.folder}*`, error),
      );
    for (const { table, name, key } of named) tables.push(await this.#describe(table, name, key));
    const unread = new Map<string, ScanReport["unread"][number]>();
    for (const { path, reason } of this.#unread.sort((a, b) => (a.path < b.path ? -1 : 1))) {
      const key = await printableKey(path, this.#classifier);
      unread.set(key + reason, { key, reason });
    }
    return { tables, unread: [...unread.values()], totals: this.#totals };
  }

  get #isSmall(): boolean {
    return this.#totals.objects <= SMALL_SOURCE.objects;
  }

  get #filesPerTable(): number {
    return Math.max(this.#sample, this.#isSmall ? SMALL_SOURCE.files : 0);
  }

  readonly #open: Opener = (entry, signal) =>
    openEntry(this.#store, entry, (bytes) => (this.#totals.bytesRead += bytes), signal);

  readonly #fail = (path: string, error: unknown): void => {
    this.#signal.throwIfAborted();
    this.#unread.push({ path, reason: reasonOf(error) });
  };

  async *#list(): AsyncIterable<Entry[]> {
    for await (const entries of this.#store.list(this.#fail, this.#signal)) {
      this.#totals.objects += entries.length;
      for (const { size } of entries) this.#totals.bytes += size;
      yield entries;
    }
  }

  /** Sorts a listing into groups. No pattern of theirs has a value in it. */
  async #group(base: readonly string[], pages: AsyncIterable<Entry[]>): Promise<Group[]> {
    const limit = Math.max(this.#sample, SMALL_SOURCE.files);
    const declaredFor = ({ key, member }: FileName): Table | undefined =>
      this.#declared.find((table) =>
        matchesKey(table.key, { key, member, name: withoutCompressionSuffix(member ?? key) }),
      );
    const grouper = new Grouper({ base, limit, declaredFor });
    for await (const entries of pages)
      for (const entry of entries) if (entry.size > 0 && !BOOKKEEPING.test(fullPath(entry))) grouper.add(entry);

    // A few files with like names, such as `t1.csv` and `t2.csv`, may each be a table.
    const apart = grouper.groups.flatMap((group) => {
      const { pattern, declared, candidates, files } = group;
      if (files > DEFAULT_SAMPLE || !this.#isSmall || isArchive(pattern.at(-1) as string)) return group;
      return candidates.map((entry) => {
        const name = printableName(fullPath(entry).split("/").at(-1) as string, false);
        const single = new Group(pattern.with(-1, name), declared, limit);
        single.add(entry);
        return single;
      });
    });
    return withoutValues(apart, base.length, this.#classifier);
  }

  /** `fixed` names at the start of each pattern are the same for all. */
  async #sampleTables(groups: readonly Group[], fixed: number, open: Opener): Promise<TableSample[]> {
    const probe = (table: TableSample): Promise<void> => this.#readUntil(table, open, () => table.read.length > 0);
    let tables = groups.map((group) => new TableSample(group));
    // In a large source, a file of every sibling would be too much to read.
    const depth = this.#isSmall ? 0 : Math.max(0, ...groups.map(({ pattern }) => pattern.length - fixed));
    for (let fromEnd = 0; fromEnd < depth; fromEnd++) {
      const next: TableSample[] = [];
      for (const siblings of siblingSets(tables, fixed, fromEnd)) {
        const step = (siblings.length - 1) / (PROBES - 1);
        const isMany = siblings.length > 2 * PROBES && mayBeOneTable(siblings, fixed);
        const probes = isMany
          ? Array.from({ length: PROBES }, (_, at) => siblings[Math.round(at * step)] as TableSample)
          : [];
        await mapLimited(probes, TABLES_AT_ONCE, probe);
        const isOne = isMany && probes.every((table) => table.isLike(probes[0] as TableSample));
        next.push(...(isOne ? [TableSample.merged(siblings)] : siblings));
      }
      tables = next;
    }
    await mapLimited(tables, TABLES_AT_ONCE, probe);
    tables = mergeTables(tables, fixed);
    await mapLimited(tables, TABLES_AT_ONCE, (table) => {
      const newest = table.group.candidates.slice(0, 1).map(fullPath);
      const isEnough = (): boolean =>
        table.tried.size >= this.#filesPerTable && newest.every((path) => table.tried.has(path));
      return this.#readUntil(table, open, isEnough);
    });
    for (const { read, tried, group, withoutRecords } of tables) {
      for (const entry of withoutRecords)
        this.#unread.push({ path: fullPath(entry), reason: "It has no records, unlike the other files of its table." });
      if (read.length > 0 || tried.size >= group.files) continue;
      const reason = `${group.files - tried.size} more files like those that could not be read were not tried.`;
      this.#unread.push({ path: group.pattern.join("/"), reason });
    }
    return tables;
  }

  async #readUntil(table: TableSample, open: Opener, isEnough: () => boolean): Promise<void> {
    const { declared, files } = table.group;
    const budget = (BYTES_PER_FILE * this.#sample) / Math.min(files, this.#sample);
    for (const entry of table.untried) {
      if (isEnough() || (table.read.length === 0 && table.tried.size >= this.#filesPerTable)) return;
      const path = fullPath(entry);
      const scope = new Scope(Number.POSITIVE_INFINITY, this.#signal);
      const reading = { budget, declared, classifier: this.#classifier, signal: scope.signal };
      table.tried.add(path);
      try {
        const file = await scope.run(async () => readFile(await open(entry, scope.signal), reading));
        table.add(entry, file);
        this.#totals.filesRead++;
        for (const reason of file.faults) this.#unread.push({ path, reason });
      } catch (error) {
        this.#fail(path, error);
      }
    }
  }

  /** Opens some of a group's archives, and samples their members as if the archives were one folder. */
  async #sampleArchives(group: Group): Promise<TableSample[]> {
    const scope = new Scope(Number.POSITIVE_INFINITY, this.#signal);
    const opened = new Map<string, OpenArchive>();
    const [open, fail, maxTarBytes] = [this.#open, this.#fail, TAR_ALLOWANCE * BYTES_PER_FILE * this.#sample];
    async function* pages(entries: readonly Entry[]): AsyncIterable<Entry[]> {
      for (const entry of entries) {
        try {
          const archive = await openArchive(await open(entry, scope.signal), maxTarBytes, scope.signal);
          opened.set(entry.key, archive);
          yield archive.members.map(({ name, size }) => ({ ...entry, member: name, size }));
        } catch (error) {
          fail(entry.key, error);
        }
      }
    }
    const openMember: Opener = ({ key, member = "" }, signal) => (opened.get(key) as OpenArchive).open(member, signal);
    const chosen = group.candidates.slice(0, this.#filesPerTable);
    // A table counts only the members of opened archives, so nothing else in the report would tell of these.
    if (chosen.length < group.files)
      this.#unread.push({
        path: group.pattern.join("/"),
        reason: `${group.files - chosen.length} of these ${group.files} archives were not opened.`,
      });
    return scope.run(async () => {
      const groups = await this.#group(group.pattern, pages(chosen));
      return this.#sampleTables(groups, group.pattern.length, openMember);
    });
  }

  /** Samples the live files of a Delta or Iceberg table. Its name will be none of those that are `taken`. */
  async #scanByMetadata(found: FoundTable, taken: Set<string>): Promise<ScannedTable> {
    const { format, folder } = found;
    const current = await readCurrent(found, this.#store, this.#signal);
    const declared = this.#declared.find((table) => foldersOf(table).some(({ key }) => key === folder));
    const table = new TableSample(new Group([...folder.split("/").slice(0, -1), ANY], undefined, this.#filesPerTable));
    for (const file of current.files) table.group.add(file);
    const open: Opener = async (entry, signal) => withCurrentNames(await this.#open(entry, signal), current, signal);
    await this.#readUntil(table, open, () => table.tried.size >= this.#filesPerTable);

    const described = new FieldTree();
    described.declare(columnsOf(current.fields));
    for (const [name, text] of (table.group.candidates as LiveFile[]).flatMap(({ partitions }) => partitions))
      for (let count = 0; count < PARTITION_REPEATS; count++) described.at([name]).addText(text);
    described.root.merge(table.root);
    const key = (await printableKey(`${folder}_`, this.#classifier)).replace(/[^/]*$/, ANY);
    const { read, records, cutShort } = table;
    return {
      name: freeName(declared?.name ?? nameFor(table, key), taken),
      key,
      files: current.files.length,
      hasRecords: true,
      isCompressed: false,
      options: { format },
      declaredAs: declared?.name,
      fields: await classifyFields(described.root, this.#classifier),
      sampled: { files: read.length, records, cutShort },
      examples: read.map((entry) => ({ key: entry.key })),
    };
  }

  async #describe(table: TableSample, name: string, key: string): Promise<ScannedTable> {
    const { group, root, read, hasRecords, isCompressed, options, records, cutShort } = table;
    const partitions = new FieldTree();
    for (const { name: field, value } of group.candidates.map(fullPath).flatMap(partitionsOf)) {
      const node = partitions.at([field]);
      node.isPartition = true;
      for (let count = 0; count < PARTITION_REPEATS; count++) node.addText(value ?? "");
    }
    root.merge(partitions.root);
    return {
      name,
      key,
      files: group.files,
      hasRecords,
      isCompressed,
      options,
      declaredAs: group.declared?.name,
      fields: await classifyFields(root, this.#classifier),
      sampled: { files: read.length, records, cutShort },
      examples: read.map((entry) => ({ key: entry.key, member: entry.member })),
    };
  }
}
