import { cpSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { HeadObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, test } from "vitest";
import { type DevServer, startDev } from "../support/dev-server.ts";
import { configSource, makeFolder } from "../support/project.ts";
import { s3Client } from "../support/s3-client.ts";

const code = (suffix: string) =>
  `import { mapLines } from "s3-refract";\nexport default mapLines((line) => line + "${suffix}");`;
const config = (more = {}) => configSource({ accessPoints: { logs: { bucket: "raw", function: "logs.ts", ...more } } });
const root = makeFolder({ "first/logs.ts": code("!"), "first/refract.config.ts": config() });
let dev: DevServer;
let original: string | undefined;

const put = (Body: string) => s3Client(dev.endpoint).send(new PutObjectCommand({ Bucket: "raw", Key: "k", Body }));
const etag = async () => (await s3Client(dev.endpoint).send(new HeadObjectCommand({ Bucket: "logs", Key: "k" }))).ETag;

async function restart(folder = dev.dir) {
  await dev?.stop();
  dev = await startDev({ folder });
}

async function rebuild(source: string) {
  const rebuilds = () => dev.output().split("Rebuilt logs").length;
  const before = rebuilds();
  writeFileSync(join(dev.dir, "logs.ts"), source);
  await expect.poll(rebuilds, { timeout: 30_000 }).toBeGreaterThan(before);
}

beforeAll(async () => {
  await restart(join(root, "first"));
  await put("one\n");
  original = await etag();
  expect(original).toMatch(/^"\w+-1"$/);
});
afterAll(async () => {
  await dev?.stop();
  rmSync(root, { recursive: true });
});

test("a restart keeps the ETag", async () => {
  await restart();
  expect(await etag()).toBe(original);
});

test("changed code changes it, and a rebuild of the old code brings it back", async () => {
  await rebuild(code("?"));
  expect(await etag()).not.toBe(original);
  await rebuild(code("!"));
  expect(await etag()).toBe(original);
});

test("another path and other cache settings keep it", async () => {
  await dev.stop();
  const copy = join(root, "another place/deeper");
  cpSync(dev.dir, copy, { recursive: true });
  writeFileSync(join(copy, "refract.config.ts"), config({ cache: "shared", cacheMaxMiB: 9, listBudgetSeconds: 3 }));
  await restart(copy);
  expect(await etag()).toBe(original);
});

test("another payload changes it, and so does another source", async () => {
  writeFileSync(join(dev.dir, "refract.config.ts"), config({ payload: "new" }));
  await restart();
  const withPayload = await etag();
  await put("two\n");
  expect(new Set([original, withPayload, await etag()]).size).toBe(3);
});
