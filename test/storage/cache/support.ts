import { onTestFinished, vi } from "vitest";
import { collect } from "../../../lib/bytes/bytes.ts";
import type { Cache } from "../../../lib/core/cache.ts";
import { openCache } from "../../../lib/storage/cache/open-cache.ts";

export const KiB = 1024;
export const credentials = { accessKeyId: "test", secretAccessKey: "test" };

export function open(location: string, { maxBytes, endpoint }: { maxBytes?: number; endpoint?: string } = {}) {
  const access = async () => {
    if (!endpoint) throw new Error("Tests reach only loopback servers.");
    return { endpoint, region: "us-east-1", credentials: async () => credentials };
  };
  return openCache(location, { maxBytes, access }) as Cache;
}

export async function storeBlob(cache: Cache, name: string, bytes: Uint8Array) {
  const draft = await cache.draft(name);
  try {
    for (let at = 0; at < bytes.length; at += 32 * KiB) await draft.append([bytes.subarray(at, at + 32 * KiB)]);
    await draft.commit();
  } finally {
    await draft.close();
  }
}

export const readBlob = (cache: Cache, name: string, start: number, end: number) =>
  collect(cache.read(name, { start, end }));

export const hasBlob = (cache: Cache, name: string) =>
  readBlob(cache, name, 0, 1).then(
    () => true,
    () => false,
  );

export async function textOf(cache: Cache, name: string) {
  const record = await cache.get(name);
  return record && Buffer.from(record).toString();
}

export function captureWarnings() {
  const lines: string[] = [];
  const spy = vi.spyOn(console, "error").mockImplementation((line) => void lines.push(line));
  onTestFinished(() => spy.mockRestore());
  return lines;
}
