import { createHash } from "node:crypto";
import { createWriteStream, existsSync } from "node:fs";
import { mkdir, readFile, rename, symlink, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { createDeflate, createGzip } from "node:zlib";
import { type Command, runCommand } from "./commands.ts";
import { logChunks } from "./logs.ts";
import { snappyFrames } from "./snappy-frames.ts";

const ZLIB = { chunkSize: 256 * 1024 };
export const FOLDER: string = fileURLToPath(new URL("../../../.refract/bench", import.meta.url));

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

export function plainLogs(size: number): Promise<string> {
  return fixture(`${size}.log`, (path) => writeFile(path, logChunks(size)));
}

/** The path of `logChunks(size)`, gzipped at the default level. */
export function gzippedLogs(size: number): Promise<string> {
  return fixture(`${size}.log.gz`, (path) => pipeline(logChunks(size), createGzip(ZLIB), createWriteStream(path)));
}

/** As many gzip members as `times`, each holding the same logs. */
export async function repeatedGzippedLogs(size: number, times: number): Promise<string> {
  const member = await readFile(await gzippedLogs(size));
  return fixture(`${size}x${times}.log.gz`, (path) => writeFile(path, Array(times).fill(member)));
}

export function deflatedLogs(size: number): Promise<string> {
  return fixture(`${size}.log.zz`, (path) => pipeline(logChunks(size), createDeflate(ZLIB), createWriteStream(path)));
}

export function snappyLogs(size: number): Promise<string> {
  return fixture(`${size}.log.sz`, async (path) =>
    writeFile(path, snappyFrames(await readFile(await plainLogs(size)))),
  );
}

/** What a command prints when it is given the path of the plain logs. */
export function logsPackedBy(command: Command, extension: string, size: number): Promise<string> {
  return fixture(`${size}.log.${extension}`, async (path) => {
    await runCommand([...command, await plainLogs(size)], (output) => writeFile(path, output));
  });
}

/** Makes `DIR/seed` hold the file under each key, in the bucket `samples`. */
export async function seed(dir: string, file: string, keys: readonly string[]): Promise<void> {
  await mkdir(join(dir, "seed/samples"), { recursive: true });
  for (const key of keys) await symlink(file, join(dir, "seed/samples", key));
}
