import { execFile } from "node:child_process";
import { once } from "node:events";
import { get, type IncomingMessage } from "node:http";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { sha256 } from "./hash.ts";
import { OFFLINE_ENV } from "./servers.ts";

const CLIENTS = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "refract-ci/clients/bin");
const TAIL_BYTES = 1024;

export interface Download {
  bytes: number;
  /** The last KiB. */
  tail: Buffer;
  firstByteMs: number;
  ms: number;
}

export async function download(url: string, headers: Record<string, string> = {}): Promise<Download> {
  const started = performance.now();
  const [response] = (await once(get(url, { headers }), "response")) as [IncomingMessage];
  if (response.statusCode !== (headers.range ? 206 : 200)) throw new Error(`GET answered ${response.statusCode}.`);
  let bytes = 0;
  let tail = Buffer.alloc(0);
  let firstByteMs = 0;
  for await (const chunk of response) {
    firstByteMs ||= performance.now() - started;
    bytes += chunk.length;
    tail = (chunk.length < TAIL_BYTES ? Buffer.concat([tail, chunk]) : chunk).subarray(-TAIL_BYTES);
  }
  return { bytes, tail, firstByteMs, ms: performance.now() - started };
}

export async function downloadMs(url: string, size: number): Promise<number> {
  const { bytes, ms } = await download(url);
  if (bytes !== size) throw new Error(`${bytes} bytes came back, not ${size}.`);
  return ms;
}

export async function verifyDownload(url: string, expectedSha256: string): Promise<void> {
  const [response] = (await once(get(url), "response")) as [IncomingMessage];
  if ((await sha256(response)) !== expectedSha256)
    throw new Error(`GET ${new URL(url).pathname} answered ${response.statusCode} with the wrong bytes.`);
}

/** Runs the aws CLI: the one from `.ci/install-tools`, or else the one on PATH. */
export async function aws(endpoint: string, args: string[]): Promise<void> {
  const env = { ...OFFLINE_ENV, PATH: `${CLIENTS}${delimiter}${process.env.PATH}` };
  await promisify(execFile)("aws", ["--endpoint-url", endpoint, ...args], { env }).catch((error) => {
    throw error.code === "ENOENT" ? new Error("The aws CLI is not installed. Run .ci/install-tools.") : error;
  });
}
