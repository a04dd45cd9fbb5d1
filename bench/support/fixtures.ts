import { createHash } from "node:crypto";
import { createWriteStream, existsSync } from "node:fs";
import { mkdir, readFile, rename, symlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { createGzip } from "node:zlib";
import { logChunks } from "./logs.ts";

const FOLDER = fileURLToPath(new URL("../../../.refract/bench", import.meta.url));

/** The path of a file that is made once, and again whenever the generator of logs changes. */
async function fixture(name: string, write: (path: string) => Promise<void>): Promise<string> {
  const generator = await readFile(new URL("logs.js", import.meta.url));
  const path = join(FOLDER, createHash("sha256").update(generator).digest("hex").slice(0, 12), name);
  if (existsSync(path)) return path;
  await mkdir(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}`;
  await write(draft);
  await rename(draft, path);
  return path;
}

/** The path of `logChunks(size)`, gzipped at the default level. */
export function gzippedLogs(size: number): Promise<string> {
  return fixture(`${size}.log.gz`, (path) =>
    pipeline(logChunks(size), createGzip({ chunkSize: 256 * 1024 }), createWriteStream(path)),
  );
}

/** Makes `DIR/seed` hold the file under each key, in the bucket `samples`. */
export async function seed(dir: string, file: string, keys: readonly string[]): Promise<void> {
  await mkdir(join(dir, "seed/samples"), { recursive: true });
  for (const key of keys) await symlink(file, join(dir, "seed/samples", key));
}
