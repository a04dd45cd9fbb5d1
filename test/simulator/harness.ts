import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CreateBucketCommand, GetObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { onTestFinished } from "vitest";
import type { SimulatorOptions } from "../../lib/simulator/options.ts";
import { startSimulator } from "../../lib/simulator/simulator.ts";
import { s3Client } from "../support/s3-client.ts";

export const Bucket = "data";

export function scratchDir() {
  const dir = mkdtempSync(join(tmpdir(), "refract-s3-"));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

/** A simulator with the bucket `data`, closed when the test ends. */
export async function start(options: Partial<SimulatorOptions> = {}) {
  const dataDir = options.dataDir ?? scratchDir();
  const simulator = await startSimulator({ port: 0, ...options, dataDir });
  onTestFinished(() => simulator.close());
  const s3 = s3Client(simulator.endpoint);
  await s3.send(new CreateBucketCommand({ Bucket }));
  const open = () => connect(Number(new URL(simulator.endpoint).port), "127.0.0.1");
  const get = (Key: string, more = {}) => s3.send(new GetObjectCommand({ Bucket, Key, ...more }));
  return {
    ...simulator,
    dataDir,
    s3,
    open,
    get,
    put: (Key: string, Body: string | Buffer, more = {}) =>
      s3.send(new PutObjectCommand({ Bucket, Key, Body, ...more })),
    text: async (Key: string, more = {}) => (await get(Key, more)).Body?.transformToString(),
    blobs: () => readdirSync(join(dataDir, "blobs")),
    /** One request exactly as written, and the whole answer as text. */
    async raw(line: string, headers: Record<string, string> = {}, body = "") {
      const all = { host: "127.0.0.1", connection: "close", "content-length": Buffer.byteLength(body), ...headers };
      const socket = open();
      socket.write([`${line} HTTP/1.1`, ...Object.entries(all).map((pair) => pair.join(": ")), "", body].join("\r\n"));
      return Buffer.concat(await socket.toArray()).toString();
    },
  };
}
