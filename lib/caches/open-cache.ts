import { resolve } from "node:path";
import type { Cache } from "../core/cache.ts";
import { diskCache } from "./disk/disk-cache.ts";
import { withWarnings } from "./failures.ts";
import { localCache } from "./local-cache.ts";
import { memoryCache } from "./memory-cache.ts";
import type { CacheAccess } from "./s3/bucket-client.ts";
import { s3Cache } from "./s3/s3-cache.ts";

export type { CacheAccess };

export interface CacheOptions {
  /** The bound on memory or disk. For a bucket, the bound on one output. */
  maxBytes?: number | undefined;
  /** How many caches are known to share a folder. */
  writers?: number | undefined;
  /** For a bucket whose name we chose, which a stranger could have taken. */
  checksOwner?: boolean | undefined;
  /** Called when a cache in a bucket is first used. */
  s3(): Promise<CacheAccess>;
}

const S3_LOCATION = /^s3:\/\/([a-z0-9][a-z0-9.-]{1,61}[a-z0-9])(?:\/(.*))?$/;
const URL_LIKE = /^(s3:|arn:|[a-z][a-z0-9+.-]+:\/\/)/i;

/** `location` is "local", "memory", "none", `s3://BUCKET/PREFIX` or a folder. Nothing is touched before first use. */
export function openCache(location: string, { maxBytes, s3, writers, checksOwner }: CacheOptions): Cache | undefined {
  if (maxBytes !== undefined && !(Number.isSafeInteger(maxBytes) && maxBytes > 0))
    throw new Error(`The cache's size must be a whole number of bytes above 0, not ${maxBytes}.`);
  if (location === "none") return undefined;
  if (location === "memory") return withWarnings(memoryCache(maxBytes), "in memory");
  if (location === "local") return withWarnings(localCache(maxBytes, writers), "on local disk");
  const [, bucket, prefix = ""] = S3_LOCATION.exec(location) ?? [];
  if (bucket) return withWarnings(s3Cache({ bucket, prefix, maxBytes, checksOwner, access: s3 }), `at ${location}`);
  if (location.trim() === "" || location.includes("\0") || URL_LIKE.test(location))
    throw new Error(
      `${JSON.stringify(location)} is not a cache location. ` +
        'Use "local", "memory", "none", a folder, or s3://BUCKET/PREFIX with a valid bucket name.',
    );
  return withWarnings(diskCache({ dir: resolve(location), maxBytes, writers }), `at ${location}`);
}
