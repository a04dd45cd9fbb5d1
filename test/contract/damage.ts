import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { listObjects } from "./listing.ts";
import { type Bucket, put, send } from "./wire.ts";

/** A cache's files or objects, with no knowledge of their format. */
export interface Storage {
  names(): Promise<string[]>;
  /** `undefined` if it went away since it was named. */
  read(name: string): Promise<Buffer | undefined>;
  write(name: string, content: Buffer): Promise<unknown>;
  remove(name: string): Promise<unknown>;
}

export const folderStorage = (folder: string): Storage => ({
  names: async () =>
    readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name)),
  read: async (path) => {
    try {
      return readFileSync(path);
    } catch {
      return undefined;
    }
  },
  // In place, so that a reader who has the file open sees the damage.
  write: async (path, content) => writeFileSync(path, content),
  remove: async (path) => rmSync(path, { force: true }),
});

export const bucketStorage = (bucket: Bucket): Storage => ({
  names: async () => (await listObjects(bucket)).map(({ key }) => key),
  read: (key) => send(bucket, { key }).then(({ status, body }) => (status === 200 ? body : undefined)),
  write: (key, content) => put(bucket, key, content),
  remove: (key) => send(bucket, { method: "DELETE", key }),
});

export async function contentsOf(storage: Storage) {
  const entries = await Promise.all(
    (await storage.names()).map(async (name) => ({ name, content: await storage.read(name) })),
  );
  return entries.filter(({ content }) => content?.length).sort((a, b) => a.content.length - b.content.length);
}

export const DAMAGES: Record<string, (storage: Storage) => Promise<void>> = {
  async "bit-flipped"(storage) {
    for (const { name, content } of await contentsOf(storage)) {
      content[Math.floor(content.length * 0.9)] ^= 1;
      await storage.write(name, content);
    }
  },
  async truncated(storage) {
    for (const { name, content } of await contentsOf(storage))
      await storage.write(name, content.subarray(0, content.length * 0.9));
  },
  /** With the next in size, which is the hardest to tell from the right one. */
  async swapped(storage) {
    const entries = await contentsOf(storage);
    while (entries.length > 1) {
      const [a, b] = entries.splice(-2);
      await storage.write(a.name, b.content);
      await storage.write(b.name, a.content);
    }
  },
  async deleted(storage) {
    for (const name of await storage.names()) await storage.remove(name);
  },
};
