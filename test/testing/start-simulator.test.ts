import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { S3Client } from "@aws-sdk/client-s3";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { startSimulator } from "../../lib/testing/index.ts";
import { configSource, makeFolder } from "../support/project.ts";

const temp = makeFolder();
const dir = makeFolder({
  "refract.config.ts": configSource({
    accessPoints: { masked: { bucket: "raw", function: "masked.ts" } },
    users: { analyst: { accessKeyId: "analyst", secretAccessKey: "secret", allow: ["masked"] } },
  }),
  "masked.ts": 'import { redactPii } from "s3-refract"; export default redactPii({ types: ["EMAIL"] });',
  "misspelt.ts": 'import { redactPii } from "s3-refract"; export default redactPii({ typs: ["EMAIL"] });',
  "seed/raw/a.txt": "a@example.com",
});
vi.stubEnv("TMPDIR", temp);
afterEach(() => expect(readdirSync(temp)).toEqual([]));
afterAll(() => {
  for (const folder of [dir, temp]) rmSync(folder, { recursive: true });
});

const read = async (s3, Bucket, Key) => (await s3.getObject({ Bucket, Key })).Body.transformToString();

test("it serves a config file to each user with that user's rights", async () => {
  await using simulator = await startSimulator({ config: join(dir, "refract.config.ts"), seed: join(dir, "seed") });
  const analyst = simulator.clientFor("analyst");
  expect(simulator.s3).toBeInstanceOf(S3Client);
  expect(await read(simulator.s3, "raw", "a.txt")).toBe("a@example.com");
  expect(await read(analyst, "masked", "a.txt")).toBe("[EMAIL]");
  await expect(read(analyst, "raw", "a.txt")).rejects.toMatchObject({ name: "AccessDenied" });
  expect(() => simulator.clientFor("analist")).toThrow('did you mean "analyst"');
});

test("simulators are independent, and requests wait for a shipped function's build", async () => {
  const [first, second] = await Promise.all([startSimulator(), startSimulator()]);
  await second.s3.putObject({ Bucket: "samples", Key: "a.gz", Body: gzipSync("hello") });
  await expect(read(first.s3, "samples", "a.gz")).rejects.toMatchObject({ name: "NoSuchKey" });
  await Promise.all([first.close(), first.close()]);
  expect(await Promise.all([1, 2].map(() => read(second.s3, "decompress", "a.gz")))).toEqual(["hello", "hello"]);
  await second.close();
  await expect(fetch(second.endpoint)).rejects.toThrow();
});

test.each([
  [{ config: { accessPoints: { bad: { bucket: "raw", function: join(dir, "misspelt.ts") } } } }, /bad failed.*"types"/],
  [{ config: { accessPoint: {} } }, 'did you mean "accessPoints"'],
  [{ config: "nowhere.ts" }, "There is no config file nowhere.ts"],
  [{ seed: "nowhere" }, "Cannot read the seed folder nowhere"],
  [{ sed: "samples" }, 'did you mean "seed"'],
])("mistake %# rejects with its cause", async (options, message) => {
  await expect(startSimulator(options)).rejects.toThrow(message);
});
