// Sorts a listing into groups of keys with one pattern. A group keeps only the few files that may be sampled, so memory
// does not grow with the listing.
import { crc32 } from "node:zlib";
import { firstWhere } from "../bytes/binary-search.ts";
import type { Table } from "../transforms/policy/options.ts";
import { extensionOf, filePattern, folderPattern } from "./key-patterns.ts";
import { ANY, type FileName } from "./report.ts";
import type { Entry } from "./stores.ts";

/** With more groups than this, the names in the fullest folders are replaced by `*`. */
const MAX_GROUPS = 2000;

export function fullPath({ key, member }: FileName): string {
  return member === undefined ? key : `${key}/${member}`;
}

interface Ranked {
  rank: number;
  /** Of the entries with one name, only that with the lowest `hash` stays. */
  name: string;
  hash: number;
  entry: Entry;
}

/** Of equal ranks, the later name comes first. */
function isBefore(a: Ranked, b: Ranked): boolean {
  return a.rank < b.rank || (a.rank === b.rank && a.name > b.name);
}

/** The entries of the lowest ranks, whatever order they come in. */
class Lowest {
  readonly #limit: number;
  readonly #items: Ranked[] = [];

  constructor(limit: number) {
    this.#limit = limit;
  }

  get entries(): Entry[] {
    return this.#items.map(({ entry }) => entry);
  }

  add(added: Ranked): void {
    const items = this.#items;
    const at = firstWhere(items.length, (index) => !isBefore(items[index] as Ranked, added));
    const next = items[at];
    if (next?.name === added.name) items[at] = added.hash < next.hash ? added : next;
    else if (at < this.#limit) items.splice(at, 0, added);
    if (items.length > this.#limit) items.pop();
  }
}

export class Group {
  /** A pattern for each folder, and one for the file's name. */
  readonly pattern: readonly string[];
  /** The policy's table that its files belong to, if there is a policy. */
  readonly declared: Table | undefined;
  files = 0;
  readonly #limit: number;
  readonly #newest = new Lowest(2);
  readonly #last = new Lowest(1);
  readonly #byFolder: Lowest;
  readonly #byKey: Lowest;

  /** It keeps enough files to choose `limit` from. */
  constructor(pattern: readonly string[], declared: Table | undefined, limit: number) {
    this.pattern = pattern;
    this.declared = declared;
    this.#limit = limit;
    this.#byFolder = new Lowest(limit);
    this.#byKey = new Lowest(limit);
  }

  /** The files to sample, the best first: the newest, the last by key, one of each partition, and then any. */
  get candidates(): Entry[] {
    const lists = [this.#newest, this.#last, this.#byFolder, this.#byKey];
    return [...new Set(lists.flatMap(({ entries }) => entries))];
  }

  add(entry: Entry): void {
    const path = fullPath(entry);
    this.files++;
    // Ranking by a checksum picks files as if at random, but the same ones in every scan.
    const [folder, hash] = [path.slice(0, path.lastIndexOf("/") + 1), crc32(path)];
    this.#newest.add({ rank: -entry.modifiedAt, name: path, hash, entry });
    this.#last.add({ rank: 0, name: path, hash, entry });
    this.#byFolder.add({ rank: crc32(folder), name: folder, hash, entry });
    this.#byKey.add({ rank: hash, name: path, hash, entry });
  }

  static merged(groups: readonly Group[], pattern: readonly string[]): Group {
    const [first] = groups as [Group];
    const merged = new Group(pattern, first.declared, first.#limit);
    for (const entry of groups.flatMap(({ candidates }) => candidates)) merged.add(entry);
    merged.files = groups.reduce((sum, { files }) => sum + files, 0);
    return merged;
  }
}

function idOf(pattern: readonly string[], declared: Table | undefined): string {
  return `${pattern.join("/")}\n${declared?.name}`;
}

export function groupBy<Item>(items: Iterable<Item>, idFor: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const id = idFor(item);
    if (!groups.has(id)) groups.set(id, []);
    groups.get(id)?.push(item);
  }
  return [...groups.values()];
}

/** Gives each group a new pattern, and merges those that then have the same. The result is sorted by pattern. */
export function regrouped(groups: Iterable<Group>, patternOf: (group: Group) => readonly string[]): Group[] {
  return groupBy(groups, (group) => idOf(patternOf(group), group.declared))
    .map((members) => Group.merged(members, patternOf(members[0] as Group)))
    .sort((a, b) => (idOf(a.pattern, a.declared) < idOf(b.pattern, b.declared) ? -1 : 1));
}

/** The pattern with any name at one place. A file keeps its extension. */
export function withAnyAt(pattern: readonly string[], at: number): string[] {
  const name = pattern[at] as string;
  return pattern.with(at, at === pattern.length - 1 ? ANY + extensionOf(name) : ANY);
}

export interface GrouperOptions {
  /** The start of every pattern: the folder that is scanned, or the archives that hold the files. */
  base: readonly string[];
  limit: number;
  declaredFor(file: FileName): Table | undefined;
}

export class Grouper {
  readonly #options: GrouperOptions;
  #groups = new Map<string, Group>();
  /** The patterns of the folders that have too many names to tell apart. */
  readonly #crowded = new Set<string>();
  #maxGroups = MAX_GROUPS;
  /** A listing gives a folder's keys together. */
  #lastFolder: { path: string; pattern: readonly string[] } | undefined;

  constructor(options: GrouperOptions) {
    this.#options = options;
  }

  get groups(): Group[] {
    return [...this.#groups.values()];
  }

  add(entry: Entry): void {
    const { base, limit, declaredFor } = this.#options;
    const path = fullPath(entry);
    const folder = path.slice(0, path.lastIndexOf("/") + 1);
    if (folder !== this.#lastFolder?.path)
      this.#lastFolder = {
        path: folder,
        pattern: [...base, ...folder.split("/").slice(base.length, -1).map(folderPattern)],
      };
    const pattern = this.#uncrowded([...this.#lastFolder.pattern, filePattern(path.slice(folder.length))]);
    const declared = declaredFor(entry);
    const id = idOf(pattern, declared);
    const group = this.#groups.get(id) ?? new Group(pattern, declared, limit);
    this.#groups.set(id, group);
    group.add(entry);
    if (this.#groups.size > this.#maxGroups) this.#coarsen();
  }

  #uncrowded(pattern: readonly string[]): readonly string[] {
    let result = pattern;
    for (let at = 0; this.#crowded.size > 0 && at < pattern.length; at++)
      if (this.#crowded.has(result.slice(0, at).join("/"))) result = withAnyAt(result, at);
    return result;
  }

  #coarsen(): void {
    const namesIn = new Map<string, Set<string>>();
    for (const { pattern } of this.#groups.values()) {
      for (const [at, name] of pattern.entries()) {
        const folder = pattern.slice(0, at).join("/");
        if (!this.#crowded.has(folder)) namesIn.set(folder, (namesIn.get(folder) ?? new Set<string>()).add(name));
      }
    }
    const most = Math.max(...[...namesIn.values()].map(({ size }) => size));
    for (const [folder, { size }] of namesIn) if (size > most / 2 && size > 1) this.#crowded.add(folder);
    const groups = regrouped(this.#groups.values(), ({ pattern }) => this.#uncrowded(pattern));
    this.#groups = new Map(groups.map((group) => [idOf(group.pattern, group.declared), group]));
    this.#maxGroups = Math.max(MAX_GROUPS, 2 * groups.length);
  }
}
