import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Cache } from "../core/cache.ts";
import { diskCache } from "./disk/disk-cache.ts";
import { UnusableFolder } from "./disk/folder.ts";
import { DEFAULT_MEMORY_BYTES, memoryCache } from "./memory-cache.ts";

/** A folder that all of this user's processes share, or memory once that proves unusable. */
export function localCache(maxBytes: number | undefined, writers?: number): Cache {
  const dir = join(tmpdir(), `refract-cache-${process.getuid?.() ?? "user"}`);
  const disk = diskCache({ dir, maxBytes, writers, inSharedPlace: true });
  let current = disk;

  async function attempt<T>(use: (cache: Cache) => Promise<T>): Promise<T> {
    try {
      return await use(current);
    } catch (error) {
      if (!(error instanceof UnusableFolder)) throw error;
      if (current === disk) {
        console.error(`The cache is kept in memory instead of ${dir}: ${error.message}.`);
        // A bound chosen for a disk may be more than there is memory.
        current = memoryCache(Math.min(maxBytes ?? DEFAULT_MEMORY_BYTES, DEFAULT_MEMORY_BYTES));
      }
      return use(current);
    }
  }

  return {
    get maxBlobBytes() {
      return current.maxBlobBytes;
    },
    get: (name) => attempt((cache) => cache.get(name)),
    put: (name, record) => attempt((cache) => cache.put(name, record)),
    read: (name, span) => current.read(name, span),
    draft: (name) => attempt((cache) => cache.draft(name)),
    claim: (name) => attempt((cache) => cache.claim(name)),
  };
}
