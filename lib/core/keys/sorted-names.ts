// Lists an archive's members as a store lists its keys, by binary search.

import { firstWhere } from "../../bytes/binary-search.ts";
import { compareKeys } from "../../s3/keys.ts";
import { folderOf, type ListEntry, type ListedObject } from "../../s3/listing.ts";
import type { Page, PageQuery } from "./family.ts";

interface Named {
  name: string;
}

export function byName<Item extends Named>(items: readonly Item[]): Item[] {
  return items
    .map((item) => ({ item, bytes: Buffer.from(item.name) }))
    .sort((left, right) => left.bytes.compare(right.bytes))
    .map(({ item }) => item);
}

/** The first position from which `isReached` holds. */
function search(sorted: readonly Named[], isReached: (name: string) => boolean): number {
  return firstWhere(sorted.length, (index) => isReached((sorted[index] as Named).name));
}

export function positionOf(sorted: readonly Named[], wanted: string): number {
  return search(sorted, (name) => compareKeys(name, wanted) >= 0);
}

/** Each item's key is its name behind `folder`. The cursor is a position. */
export function listSorted<Item extends Named>(
  sorted: readonly Item[],
  folder: string,
  { prefix, delimiter, startAfter = "", cursor, limit }: PageQuery,
  listed: (item: Item) => ListedObject,
): Page {
  const isInRange = (key: string): boolean => compareKeys(key, prefix) >= 0 && compareKeys(key, startAfter) > 0;
  const entries: ListEntry[] = [];
  let at = cursor ? Number(cursor) : search(sorted, (name) => isInRange(folder + name));
  for (let item = sorted[at]; item && (folder + item.name).startsWith(prefix); item = sorted[at]) {
    if (entries.length === limit) return { entries, next: String(at) };
    const key = folder + item.name;
    const inner = folderOf(key, { prefix, delimiter }) ?? "";
    const isPastInner = (name: string): boolean =>
      compareKeys(folder + name, key) > 0 && !(folder + name).startsWith(inner);
    entries.push(inner ? { kind: "folder", key: inner } : listed(item));
    at = inner ? search(sorted, isPastInner) : at + 1;
  }
  return { entries, next: undefined };
}
