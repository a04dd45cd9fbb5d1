import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { GetObjectCommand, ListObjectsV2Command, PutObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, test } from "vitest";
import { accessPointAlias, accessPointArn } from "../../lib/lambda/addresses.ts";
import { type DevServer, startDev } from "../support/dev-server.ts";
import { serve } from "../support/http-server.ts";
import { configSource, makeFolder, refract } from "../support/project.ts";
import { s3Client } from "../support/s3-client.ts";

// Notes each line that it transforms, so that a test can tell a run from a cache hit.
const FUNCTION = `import { appendFileSync } from "node:fs";
  import { mapLines, S3Error } from "s3-refract";
  export default mapLines((line) => {
    if (line === "bad") throw new S3Error("AccessDenied", "Not this one.");
    if (line === "end") appendFileSync(process.env.RUNS, "x");
    return line + "!";
  });`;
const LONG = `${"123456789\n".repeat(200_000)}end\n`;
const temp = makeFolder();
const folder = makeFolder({ "f.ts": FUNCTION, runs: "" });
const runs = () => readFileSync(join(folder, "runs")).length;
const point = (more = {}) => ({
  bucket: "raw",
  function: "f.ts",
  environment: { RUNS: join(folder, "runs") },
  ...more,
});
const accessPoints = {
  local: point(),
  shared: point({ cache: "shared", listSizes: "source" }),
  whole: point({ allowedFeatures: [], listSizes: "source" }),
};
const users = {
  admin: { accessKeyId: "test", secretAccessKey: "test", allow: ["*"] },
  reader: { accessKeyId: "reader", secretAccessKey: "test", allow: ["shared"] },
};
let dev: DevServer;

const start = async () => (dev = await startDev({ folder, env: { TMPDIR: temp } }));
const warm = (args: string[], env = {}) =>
  refract(folder, ["warm", ...args], { AWS_ENDPOINT_URL: dev.endpoint, ...env });
const tail = async (Bucket: string) => {
  const command = new GetObjectCommand({ Bucket, Key: "good/long", Range: "bytes=-5" });
  return (await s3Client(dev.endpoint).send(command)).Body?.transformToString();
};

beforeAll(async () => {
  writeFileSync(join(folder, "refract.config.ts"), configSource({ accessPoints, users }));
  await start();
  const objects = {
    "good/long": LONG,
    "good/empty": "",
    "good/a b+é%\u0001/../c": "c\n",
    "m/b\nad": "bad\n",
    "m/ok": "ok\n",
  };
  for (const [Key, Body] of Object.entries(objects))
    await s3Client(dev.endpoint).send(new PutObjectCommand({ Bucket: "raw", Key, Body: Buffer.from(Body) }));
});
afterAll(async () => {
  await dev?.stop();
  for (const dir of [temp, folder]) rmSync(dir, { recursive: true });
});

test.each(Object.keys(accessPoints))("warming %s runs the function once, and later reads do not", async (name) => {
  const before = runs();
  const { status, stdout } = await warm([name, "good/"]);
  expect({ status, stdout }).toEqual({
    status: 0,
    stdout: expect.stringMatching(/^Warmed 3 objects, 2\.1 MiB, in .* s; 0 failed\.\n$/),
  });
  expect(runs()).toBe(before + 1);
  const { Body } = await s3Client(dev.endpoint).send(new GetObjectCommand({ Bucket: name, Key: "good/long" }));
  expect(await Body?.transformToString()).toBe(LONG.replaceAll("\n", "!\n"));
  expect(runs()).toBe(before + 1);
});

test.each([accessPointAlias("local"), accessPointArn("local")])("it takes %s", async (address) => {
  const { stdout } = await warm([address, "m/ok", "--port", new URL(dev.endpoint).port]);
  expect(stdout).toMatch(/^Warmed 1 object, 4 B/);
});

test("a failure is named, fails the command, and stops nothing else", async () => {
  expect(await warm(["s3://local/m/"])).toEqual({
    status: 1,
    stdout: expect.stringMatching(/^Warmed 1 object, 4 B, .* 1 failed \(1 AccessDenied\)/),
    stderr: expect.stringContaining("Failed m/b\\u000aad: AccessDenied: Not this one.\n"),
  });
});

test("a wrong name or key is explained", async () => {
  expect((await warm(["missing"])).stderr).toContain("There is no access point missing at");
  expect((await warm(["local"], { AWS_ACCESS_KEY_ID: "nobody" })).stderr).toContain("Set AWS_ACCESS_KEY_ID");
});

test("with no credentials or region, it follows short and empty pages", async () => {
  const page = (key: string, next: string) =>
    `<ListBucketResult><IsTruncated>${next !== ""}</IsTruncated><NextContinuationToken>${next}</NextContinuationToken>` +
    `${key && `<Contents><Key>${key}</Key></Contents>`}</ListBucketResult>`;
  const pages = { first: page("a", "second"), second: page("", "third"), third: page("b", "") };
  const endpoint = await serve((request, response) => {
    if (request.headers.range) return response.writeHead(206, { "content-range": "bytes 0-0/100" }).end("x");
    response.end(pages[/continuation-token=(\w+)/.exec(request.url)?.[1] ?? "first"]);
  });
  const nothing = { AWS_ACCESS_KEY_ID: "", AWS_SECRET_ACCESS_KEY: "", AWS_REGION: "", AWS_DEFAULT_REGION: "" };
  expect((await warm(["logs", "--endpoint-url", endpoint], nothing)).stdout).toMatch(/^Warmed 2 objects, 200 B/);
});

test("of the users, only one allowed everything can see the shared cache", async () => {
  const list = (accessKeyId: string) =>
    s3Client(dev.endpoint, { credentials: { accessKeyId, secretAccessKey: "test" } }).send(
      new ListObjectsV2Command({ Bucket: "shared-refract-cache" }),
    );
  expect((await list("test")).KeyCount).toBeGreaterThan(0);
  await expect(list("reader")).rejects.toMatchObject({ name: "AccessDenied" });
});

test("the local cache survives a rebuild, which replaces every process", async () => {
  const before = runs();
  writeFileSync(join(folder, "f.ts"), `${FUNCTION}\n`);
  await expect.poll(dev.output, { timeout: 30_000 }).toContain("Rebuilt local");
  expect([await tail("local"), runs()]).toEqual(["end!\n", before]);
});

test("a stop removes the local cache, leaves the shared one, and gets advice from warm", async () => {
  const before = runs();
  await dev.stop();
  expect(readdirSync(temp)).toEqual([]);
  expect(await warm(["local", "--data", "kept"])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/Nothing is listening on .*"refract dev --data kept --port \d+"/s),
  });
  await start();
  expect([await tail("shared"), runs()]).toEqual(["end!\n", before]);
  expect([await tail("local"), runs()]).toEqual(["end!\n", before + 1]);
});
