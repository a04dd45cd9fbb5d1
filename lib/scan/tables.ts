// Decides which groups of files are one table, by their folders and their fields, and finds a key pattern for each.
import { matchesKey } from "../api/key-pattern.ts";
import { looseName } from "../transforms/model/paths.ts";
import type { ReadingOptions } from "../transforms/policy/options.ts";
import { FieldNode } from "./field-tree.ts";
import { fullPath, Group, groupBy } from "./groups.ts";
import { extensionOf, stemOf } from "./key-patterns.ts";
import type { FileSample } from "./read-file.ts";
import { ANY, type FileName } from "./report.ts";
import type { Entry } from "./stores.ts";

/** It takes this many sibling folders with the same fields to count as one table. */
const MIN_SIBLINGS = 3;
/** Sibling folders that each have this many files stay tables of their own. */
const FILES_OF_A_TABLE = 100;
/** A folder at the top is a table of its own, unless this many are alike. */
const MIN_SIBLINGS_AT_TOP = 50;

/** Files that are taken to be one table, and what has been read of them. */
export class TableSample {
  readonly group: Group;
  readonly root: FieldNode = new FieldNode();
  /** By their full paths, whether or not they could be read. */
  readonly tried = new Set<string>();
  readonly read: Entry[] = [];
  /** The files that are only text, in a table whose other files have records. Nothing of them is in the sample. */
  readonly withoutRecords: Entry[] = [];
  hasRecords = false;
  isCompressed = false;
  options: ReadingOptions = {};
  records = 0;
  cutShort = 0;

  constructor(group: Group) {
    this.group = group;
  }

  get untried(): Entry[] {
    return this.group.candidates.filter((entry) => !this.tried.has(fullPath(entry)));
  }

  add(entry: Entry, file: FileSample): void {
    // A policy cannot name the fields of a file that is only text, so they are not mixed with those of records.
    if (this.hasRecords && !file.hasRecords) {
      this.withoutRecords.push(entry);
      return;
    }
    if (file.hasRecords && !this.hasRecords) {
      this.withoutRecords.push(...this.read.splice(0));
      this.root.children.clear();
      this.cutShort = 0;
    }
    this.read.unshift(entry);
    this.#take(file.fields.root, { ...file, cutShort: Number(file.isCutShort) });
  }

  /** Whether the two have mostly the same fields. Files that belong to one table of a policy always count as alike. */
  isLike(other: TableSample): boolean {
    if (this.group.declared !== other.group.declared || this.read.length === 0 || other.read.length === 0) return false;
    if (this.group.declared) return true;
    if (this.hasRecords !== other.hasRecords || this.options.from !== other.options.from) return false;
    const [ours, theirs] = [this.#names(), other.#names()];
    const shared = [...ours].filter((name) => theirs.has(name)).length;
    return shared >= 0.75 * Math.min(ours.size, theirs.size) && shared >= 0.4 * Math.max(ours.size, theirs.size);
  }

  static merged(tables: readonly TableSample[]): TableSample {
    if (tables.length === 1) return tables[0] as TableSample;
    const groups = tables.map(({ group }) => group);
    const merged = new TableSample(Group.merged(groups, commonPattern(groups.map(({ pattern }) => pattern))));
    for (const table of tables) {
      for (const path of table.tried) merged.tried.add(path);
      merged.read.push(...table.read);
      merged.withoutRecords.push(...table.withoutRecords);
      if (table.read.length > 0) merged.#take(table.root, table);
    }
    return merged;
  }

  #names(): Set<string> {
    return new Set([...this.root.children.keys()].map(looseName));
  }

  #take(
    root: FieldNode,
    from: Pick<TableSample, "hasRecords" | "isCompressed" | "options" | "records" | "cutShort">,
  ): void {
    this.root.merge(root);
    this.hasRecords = from.hasRecords;
    this.options = from.options;
    this.isCompressed ||= from.isCompressed;
    this.records += from.records;
    this.cutShort += from.cutShort;
  }
}

function commonFileName(names: readonly string[]): string {
  const [first = ""] = names;
  if (names.every((name) => name === first)) return first;
  const extension = names.every((name) => extensionOf(name) === extensionOf(first)) ? extensionOf(first) : "";
  // Only whole words, since the start of a name could be the start of a value.
  const word = /^\p{L}+/u.exec(first)?.[0] ?? "";
  return (names.every((name) => /^\p{L}+/u.exec(name)?.[0] === word) ? word : "") + ANY + extension;
}

/** A pattern that matches whatever any of these does. `*` matches slashes too. */
function commonPattern(patterns: readonly (readonly string[])[]): string[] {
  const [first = []] = patterns;
  const file = commonFileName(patterns.map((pattern) => pattern.at(-1) as string));
  const depth = Math.min(...patterns.map(({ length }) => length)) - 1;
  const folders = first.slice(0, depth).map((name, at) => (patterns.every((other) => other[at] === name) ? name : ANY));
  const isLevel = patterns.every(({ length }) => length === first.length);
  return [...folders, isLevel ? file : ANY + extensionOf(file)];
}

/** The table's folders above its partitions and dates. The first `fixed` names of its pattern always count. */
function baseFolders({ group: { pattern } }: TableSample, fixed: number): readonly string[] {
  const varying = pattern.findIndex((name, at) => at >= fixed && name.includes(ANY));
  return pattern.slice(0, varying < 0 ? -1 : varying);
}

function mergeAlike(tables: readonly TableSample[]): TableSample[] {
  const clusters: TableSample[][] = [];
  for (const table of tables) {
    const cluster = clusters.find(([first]) => first?.isLike(table));
    if (cluster) cluster.push(table);
    else clusters.push([table]);
  }
  return clusters.map(TableSample.merged);
}

/** Whether the names that differ among these may be values, such as one folder for each shop. */
export function mayBeOneTable(tables: readonly TableSample[], fixed: number): boolean {
  const standsAlone = ({ group }: TableSample): boolean => group.files >= FILES_OF_A_TABLE;
  const topFolders = new Set(tables.map(({ group }) => group.pattern.slice(0, -1)[fixed]));
  return tables.length >= (topFolders.size > 1 ? MIN_SIBLINGS_AT_TOP : MIN_SIBLINGS) && !tables.every(standsAlone);
}

/** Merges what is alike in one folder, and then sibling folders that are all alike. */
export function mergeTables(samples: readonly TableSample[], fixed: number): TableSample[] {
  const folderOf = (table: TableSample, depth?: number): string => baseFolders(table, fixed).slice(0, depth).join("/");
  let tables = groupBy(samples, (table) => folderOf(table)).flatMap(mergeAlike);
  const deepest = Math.max(...tables.map((table) => baseFolders(table, fixed).length));
  for (let depth = deepest - 1; depth >= fixed; depth--) {
    tables = groupBy(tables, (table) => folderOf(table, depth)).flatMap((siblings) => {
      const read = siblings.filter((table) => table.read.length > 0);
      const unread = siblings.filter((table) => table.read.length === 0);
      const isOne = mayBeOneTable(read, fixed) && read.every((table) => table.isLike(read[0] as TableSample));
      return isOne ? [TableSample.merged(read), ...unread] : siblings;
    });
  }
  return tables;
}

/** The sets of tables whose patterns differ in just one name, which is `fromEnd` places before the last. */
export function siblingSets(tables: readonly TableSample[], fixed: number, fromEnd: number): TableSample[][] {
  return groupBy(tables, ({ group: { pattern, declared } }) => {
    const at = pattern.length - 1 - fromEnd;
    const general = fromEnd === 0 ? ANY + extensionOf(pattern[at] as string) : ANY;
    return JSON.stringify([at >= fixed ? pattern.with(at, general) : pattern, declared?.name]);
  });
}

function archiveDepth({ read: [example] }: TableSample): number {
  return example?.member === undefined ? 0 : example.key.split("/").length;
}

/** The keys that a table could have. A pattern must name an archive to reach into it. */
function patternsFor(table: TableSample): { folder: string; extension: string; narrower: string[] } | undefined {
  const { pattern } = table.group;
  const [folders, file] = [pattern.slice(0, -1), pattern.at(-1) as string];
  // At the top of a bucket or an archive, a file's own name says more.
  if (folders.length === archiveDepth(table) && !file.startsWith(ANY)) return undefined;
  const folder = [...baseFolders(table, archiveDepth(table)), ANY].join("/");
  return { folder, extension: folder + extensionOf(file), narrower: [[...folders, ANY].join("/"), pattern.join("/")] };
}

export function nameFor(table: TableSample, key: string): string {
  const names = key.split("/").map((name, at, { length }) => (at === length - 1 ? stemOf(name) : name));
  const words = names.filter((name) => !name.includes("=")).map((name) => name.match(/[\p{L}\d]+/gu)?.join("_"));
  return table.group.declared?.name ?? words.findLast(Boolean) ?? "files";
}

/** Gives each table the most general key that matches no other table's files. One that has no such key comes last. */
export function nameTables(samples: readonly TableSample[]): { table: TableSample; name: string; key: string }[] {
  const tables = samples.filter(({ read }) => read.length > 0);
  const examples = new Map<TableSample, FileName[]>(
    samples.map((table) => [table, table.group.candidates.slice(0, 4)]),
  );
  const keyed = tables.map((table) => {
    const matchesNoneOf = (others: readonly TableSample[]) => (key: string) => {
      const start = key.split(/[*?]/, 1)[0] as string;
      const isTaken = (file: FileName): boolean =>
        (file.member !== undefined || file.key.startsWith(start)) && matchesKey(key, file);
      return others.every((other) => other === table || !examples.get(other)?.some(isTaken));
    };
    // A policy refuses a file without records, so a key may match one if no other key will do.
    const mustAvoid = tables.filter(({ hasRecords }) => hasRecords || !table.hasRecords);
    const [patterns, exact] = [patternsFor(table), table.group.pattern.join("/")];
    const general = patterns && matchesNoneOf(mustAvoid)(patterns.folder) ? [patterns.folder, patterns.extension] : [];
    const own =
      general.find(matchesNoneOf(samples)) ??
      general[0] ??
      (patterns?.narrower ?? [exact]).find(matchesNoneOf(mustAvoid));
    return { table, key: own ?? exact, isShared: own === undefined };
  });
  const literalLength = (key: string): number => key.replaceAll(ANY, "").length;
  keyed.sort((a, b) =>
    a.isShared && b.isShared
      ? literalLength(b.key) - literalLength(a.key)
      : Number(a.isShared) - Number(b.isShared) || (a.key < b.key ? -1 : 1),
  );
  const taken = new Set<string>();
  return keyed.map(({ table, key }) => ({ table, name: freeName(nameFor(table, key), taken), key }));
}

/** Adds a number to a name that is in use, and adds the result to `taken`. */
export function freeName(base: string, taken: Set<string>): string {
  let name = base;
  for (let count = 2; taken.has(name); count++) name = `${base}_${count}`;
  taken.add(name);
  return name;
}
