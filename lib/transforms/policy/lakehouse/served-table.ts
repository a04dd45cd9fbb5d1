// What the two table formats have in common: their place in index.ts, their limits, and their ways to read and refuse.
import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { Bucket, Derivation, DerivationContext, StoredEntry } from "../../../api/derivation.ts";
import type { Output } from "../../../api/transform.ts";
import { type Bytes, bytesOf, joinChunks } from "../../../bytes/bytes.ts";
import { S3Error } from "../../../s3/error.ts";
import { cellText, jsonText, parseExactly } from "../../formats/json/values.ts";
import { Digits, isTree, setField } from "../../model/values.ts";
import type { Rules } from "../rules.ts";

/** The most files, commits or manifest entries that a table's retained history may have. */
export const MAX_FILES = 250_000;
export const MAX_METADATA_BYTES = 128 * 2 ** 20;
/** Parsed metadata holds raw bounds, so it does not stay in memory for good. */
export const KEPT_MS = 10 * 60_000;

export interface TableSetup {
  format: "delta" | "iceberg";
  /** The table's key, with its slash. */
  folder: string;
  /** The URL by which readers reach the folder, without that slash. */
  location: string | undefined;
  fieldIds: Readonly<Record<string, number>>;
  rules: Rules;
  pseudonymKey: string | undefined;
}

/** One state of a table, under one set of rules. It outlives the request that read it. */
export interface ServedTable {
  readonly fileCount: number;
  /** Whether a later commit cannot have changed what this name means. */
  isCurrentFor(name: string, bucket: Bucket): Promise<boolean>;
  names(prefix: string, context: DerivationContext): Promise<readonly string[]>;
  find(name: string, context: DerivationContext): Promise<Derivation | undefined>;
}

export interface TableFormat {
  /** The stored objects that tell the table's state. */
  list(folder: string, bucket: Bucket): Promise<StoredEntry[]>;
  load(setup: TableSetup, entries: readonly StoredEntry[], context: DerivationContext): Promise<ServedTable>;
}

export const NO_TABLE: ServedTable = {
  fileCount: 0,
  isCurrentFor: async () => false,
  names: async () => [],
  find: async () => undefined,
};

// biome-ignore lint/suspicious/noExplicitAny: shapes.ts checks the parts that are used.
export type Stored = any;

export function unsupported(feature: string): S3Error {
  return new S3Error("UnexpectedContent", `This table uses ${feature}, which Refract cannot serve.`, {
    permanent: true,
  });
}

/** `reason` never quotes a path or a value. */
export function damaged(reason: string): S3Error {
  return new S3Error("UnexpectedContent", `This table is not readable: ${reason}.`, { permanent: true });
}

/** It is not cached, since the file may be restored. */
export function missingFile(): S3Error {
  return new S3Error("InvalidRequest", "This table's metadata names a file that is not in the bucket.");
}

export function checkCount(count: number, limit: number, what: string): void {
  if (count > limit)
    throw new S3Error("EntityTooLarge", `This table has over ${limit} ${what}, the limit.`, { permanent: true });
}

/** 32 hex digits. */
export function digest(...parts: unknown[]): string {
  return createHash("sha256").update(jsonText(parts)).digest("hex").slice(0, 32);
}

/** A table's own id salts the names of its files, so readers get another. */
export function servedTableId(storedId: string): string {
  return digest("table", storedId).replace(/^(.{8})(.{4}).(.{3}).(.{3})/, "$1-$2-4$3-8$4-");
}

export async function listFolder(bucket: Bucket, folder: string, startAfter?: string): Promise<StoredEntry[]> {
  const entries: StoredEntry[] = [];
  for await (const entry of bucket.list(folder, startAfter))
    checkCount(entries.push(entry), MAX_FILES, "metadata files");
  return entries;
}

export async function readWhole(bytes: Bytes): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of bytes) {
    size += chunk.length;
    checkCount(size, MAX_METADATA_BYTES, "bytes in a metadata file");
    chunks.push(chunk);
  }
  return joinChunks(chunks);
}

function withSafeIntegers(value: unknown): unknown {
  if (value instanceof Digits) return /^(?:0|-?[1-9]\d{0,14})$/.test(value.text) ? Number(value.text) : value;
  if (isTree(value)) for (const key of Object.keys(value)) setField(value, key, withSafeIntegers(value[key]));
  return value;
}

/** An integer of up to 15 digits is a number. Any other number may be its `Digits`. */
export function parseJson(text: string, what: string): Stored {
  try {
    return withSafeIntegers(parseExactly(text));
  } catch {
    throw damaged(`${what} is not valid JSON`);
  }
}

/** For an optional part whose loss does no harm. Gives `undefined` if it is no number. */
export function numberIn(value: unknown): number | undefined {
  const text = cellText(value);
  return /^-?\d+$/.test(text) ? Number(text) : undefined;
}

const parsed = new LRUCache<string, object[]>({
  maxSize: 2 * MAX_FILES,
  sizeCalculation: (items) => items.length + 1,
  ttl: KEPT_MS,
  ttlAutopurge: true,
});

/** Reads one state of a metadata file once for all roles, so that a new commit costs only its own. */
export async function readOnce<Item extends object>(
  bucket: Bucket,
  { key, etag }: Pick<StoredEntry, "key" | "etag">,
  read: () => Promise<Item[]>,
): Promise<Item[]> {
  const id = JSON.stringify([bucket.id, key, etag]);
  const known = parsed.get(id) as Item[] | undefined;
  if (known) return known;
  const items = await read();
  if (etag) parsed.set(id, items);
  return items;
}

export function wholeOutput(bytes: Uint8Array, contentType: string): Output {
  return { size: bytes.length, body: () => bytesOf(bytes), headers: { contentType, metadata: {} } };
}

/** The key for a path below the table's folder. Gives `undefined` for any other, which the policy does not cover. */
export function keyBelow(folder: string, path: string): string | undefined {
  return /^\/|^[a-z][a-z\d+.-]*:\/|(?:^|\/)\.\.?(?:\/|$)/i.test(path) || path === "" ? undefined : folder + path;
}
