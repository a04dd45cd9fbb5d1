// The servers that the benchmarks read through. Each serves the bucket that `seed` made in its folder.

import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { GetObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import type { Credentials } from "../../lib/s3/sigv4.ts";
import { baseline } from "./commands.ts";
import { COMMAND, type Server, startNode, startServer } from "./servers.ts";

const USER = { accessKeyId: "bench", secretAccessKey: "bench" };
const DECOMPRESS = { bucket: "samples", function: "decompress", timeout: 900 };

async function writeConfig(dir: string, name: string, config: object): Promise<string> {
  const path = join(dir, `${name}.config.ts`);
  await writeFile(path, `export default ${JSON.stringify(config)};\n`);
  return path;
}

/** Has the access points `decompress` and `buffering`. With `reports`, it prints each call's peak memory. */
export async function startSimulator(dir: string, { reports = false } = {}): Promise<Server> {
  const buffering = { ...DECOMPRESS, function: baseline("buffering-handler"), memory: 10_240 };
  const config = await writeConfig(dir, "simulator", { accessPoints: { decompress: DECOMPRESS, buffering } });
  const args = [COMMAND, "dev", "--config", config, "--seed", "seed", "--port", "0"];
  return startNode(dir, args, reports ? { REFRACT_DEBUG: "1" } : {});
}

export function startMemoryOrigin(dir: string): Promise<Server> {
  return startNode(dir, [baseline("memory-origin"), "seed/samples"]);
}

export const ORIGINS: Readonly<Record<string, (dir: string) => Promise<Server>>> = {
  "the simulator": startSimulator,
  "a memory origin": startMemoryOrigin,
};

export function startProxy(dir: string, origin: Server): Promise<Server> {
  return startNode(dir, [baseline("proxy"), origin.endpoint]);
}

/** Has the access point `decompress`, and the default of every option that is not given. */
export async function startGateway(
  dir: string,
  origin: Server,
  more: { config?: object; args?: string[] } = {},
): Promise<Server> {
  const users = { bench: { ...USER, allow: ["decompress"] } };
  const config = await writeConfig(dir, "gateway", { accessPoints: { decompress: DECOMPRESS }, users, ...more.config });
  return startServer(dir, ["serve", "--config", config, "--origin", origin.endpoint, ...(more.args ?? [])]);
}

export function gatewayUrl({ endpoint }: Server, Key: string, credentials: Credentials = USER): Promise<string> {
  const s3 = new S3Client({
    endpoint,
    region: "us-east-1",
    credentials: { ...credentials } as typeof USER,
    forcePathStyle: true,
    responseChecksumValidation: "WHEN_REQUIRED",
  });
  return getSignedUrl(s3, new GetObjectCommand({ Bucket: "decompress", Key }), { expiresIn: 3600 });
}
