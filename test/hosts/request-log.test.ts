import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { logBytes } from "../support/bytes.ts";
import { startDev } from "../support/dev-server.ts";

const LOG = logBytes(2_000_000);
const PACKED = gzipSync(LOG);
let dev;

beforeAll(async () => {
  const logs = { bucket: "samples", function: "decompress" };
  const files = { "seed/samples/private-name.gz": PACKED, "seed/samples/cut.gz": PACKED.subarray(0, -20) };
  dev = await startDev({
    config: { accessPoints: { logs, measured: { ...logs, metrics: true } } },
    files,
    args: ["--seed", "seed"],
  });
});
afterAll(() => dev.stop());

/** The one line that a request logs. */
async function recordOf(path, init?) {
  const response = await fetch(`${dev.endpoint}/${path}`, init);
  await response.arrayBuffer().catch(() => {});
  const lines = () =>
    dev.output().match(new RegExp(`\\{"requestId":"${response.headers.get("x-amz-request-id")}".*`, "g")) ?? [];
  await expect.poll(lines, { timeout: 10_000 }).toHaveLength(1);
  return JSON.parse(lines()[0]);
}

test("a line says what each request cost, and nothing of the object", async () => {
  expect(await recordOf("logs/private-name.gz")).toEqual({
    requestId: expect.any(String),
    accessPoint: "logs",
    operation: "GetObject",
    status: 200,
    bytesIn: PACKED.length,
    bytesOut: LOG.length,
    ms: expect.any(Number),
    cache: "miss",
  });
  expect(await recordOf("logs/private-name.gz", { headers: { range: "bytes=-10" } })).toMatchObject({
    status: 206,
    bytesIn: 1,
    bytesOut: 10,
    cache: "hit",
  });
  expect(await recordOf("logs/private-name.gz", { method: "HEAD" })).toMatchObject({
    operation: "HeadObject",
    bytesOut: 0,
    cache: "hit",
  });
  expect(await recordOf("logs?list-type=2&prefix=p")).toMatchObject({
    operation: "ListObjectsV2",
    status: 200,
    cache: "hit",
  });
  expect(await recordOf("logs/none")).toMatchObject({ status: 404, error: "NoSuchKey", cache: "none" });
});

test("metrics name fields of the line, and count a cut body as a fault", async () => {
  const record = await recordOf("measured/cut.gz");
  expect(record).toMatchObject({ status: 200, error: expect.any(String), faults: 1, refusals: 0, cacheHits: 0 });
  const [{ Namespace, Dimensions, Metrics }] = record._aws.CloudWatchMetrics;
  expect([Namespace, Dimensions.flat().map((name) => record[name])]).toEqual(["Refract", ["measured", "GetObject"]]);
  expect(Metrics.map(({ Name }) => typeof record[Name])).toEqual(Array(6).fill("number"));
});
