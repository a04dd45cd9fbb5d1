// Keys with one root are a family. They compete for names with each other, and with nothing else.
import type { ArchiveReader } from "../../api/archive.ts";
import type { S3Error } from "../../s3/error.ts";
import { type ListedObject, type ListPage, type ListQuery, MAX_PAGE_ENTRIES } from "../../s3/listing.ts";
import type { Roots } from "./roots.ts";

/** Enough for a family and its neighbours, so that one call usually finds it. */
const FAMILY_PAGE = 32;

export type PageQuery = Pick<ListQuery, "prefix" | "delimiter" | "startAfter" | "cursor" | "limit">;
export type Page = Pick<ListPage, "entries" | "next">;

/** What the transform would make of a key, if no other key were in the way. */
export interface Wish {
  name: string;
  /** For an archive, what opens it. */
  reader?: ArchiveReader | undefined;
  /** For an archive, why this caller may not look inside. */
  refusal?: S3Error | undefined;
}

/** A stored object with the key that it is shown under. An archive's is its folder, and ends in a slash. */
export interface Placed extends Omit<Wish, "name"> {
  kind: "placed";
  key: string;
  stored: ListedObject;
}

/** Keys that can be listed and renamed: those of a bucket, or of an archive's members. */
export interface Catalog {
  roots: Roots;
  list(query: PageQuery): Promise<Page>;
  wish(key: string): Wish | Promise<Wish>;
  /** The folders in a path that have an archive's name, the outermost first, without their slashes. */
  archivesIn(path: string): string[];
}

/** The first page is for a reader that may want no more. The others grow, for one that does. */
export async function* pagesOf(list: Catalog["list"], first: PageQuery): AsyncIterable<Page> {
  for (let query = first, limit = FAMILY_PAGE; ; limit = Math.min(limit * 8, MAX_PAGE_ENTRIES)) {
    const page = await list(query);
    yield page;
    if (page.next === undefined) return;
    query = { ...first, cursor: page.next, limit };
  }
}

/** It leaps over the likes of `root-1` and `root.1`, of which there may be millions. */
async function findFamily({ roots, list }: Catalog, root: string): Promise<ListedObject[]> {
  const family: ListedObject[] = [];
  const first = { prefix: root, delimiter: "/", limit: FAMILY_PAGE };
  for (let query: PageQuery = first; ; ) {
    const { entries, next } = await list(query);
    for (const entry of entries) if (entry.kind === "object" && roots.of(entry.key) === root) family.push(entry);
    if (next === undefined) return family;
    const reached = entries.at(-1)?.key;
    const startAfter = reached && roots.leapFrom(root, reached);
    if (reached && !startAfter) return family;
    query = reached ? { ...first, startAfter } : { ...query, cursor: next };
  }
}

async function findsKeysUnder({ list }: Catalog, key: string): Promise<boolean> {
  // Asked for one key, MinIO looks the prefix up as a path.
  for await (const { entries } of pagesOf(list, { prefix: `${key}/`, delimiter: "/", limit: 2 }))
    if (entries.length > 0) return true;
  return false;
}

/** A key that keeps its name wins it, and then the first that wants it. A loser keeps its key, which may cost another. */
function settleNames(files: readonly Placed[]): void {
  for (let isSettled = false; !isSettled; ) {
    const keepers = files.filter(({ key, stored }) => key === stored.key);
    const holders = new Map([...files.toReversed(), ...keepers].map((file) => [file.key, file]));
    const losers = files.filter((file) => holders.get(file.key) !== file);
    for (const loser of losers) loser.key = loser.stored.key;
    isSettled = losers.length === 0;
  }
}

/** Places a whole family, given in order. An archive stays a file if real keys lie where its members would. */
export async function place(
  catalog: Catalog,
  family: readonly ListedObject[],
  hasKeysUnder: (key: string) => boolean | Promise<boolean>,
): Promise<Placed[]> {
  const placed: Placed[] = [];
  for (const stored of family) {
    const { name, reader, refusal } = await catalog.wish(stored.key);
    const isArchive = (reader || refusal) && !(await hasKeysUnder(stored.key));
    if (isArchive) placed.push({ kind: "placed", key: reader ? `${stored.key}/` : name, stored, reader, refusal });
    else placed.push({ kind: "placed", key: name, stored });
  }
  if (placed.length > 1) settleNames(placed);
  return placed;
}

/** Asks the catalog for the family of a key or a name, and places it. */
export async function lookUp(catalog: Catalog, key: string): Promise<Placed[]> {
  const family = await findFamily(catalog, catalog.roots.of(key));
  return place(catalog, family, (archive) => findsKeysUnder(catalog, archive));
}
