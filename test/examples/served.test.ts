import { gunzipSync, gzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import config from "../../examples/refract.config.ts";
import { startSimulator } from "../../lib/testing/index.ts";

const served = (name) => ({ bucket: "samples", function: `examples/functions/${name}.ts` });
const accessPoints = { logs: served("logs"), orders: served("tenant-rows"), gzipped: served("redacted-gzip") };
const { s3, clientFor, close } = await startSimulator({ config: { ...config, accessPoints } });
afterAll(close);

test("an exempt caller gets the source, and its copy never reaches another", async () => {
  const { ETag } = await s3.putObject({ Bucket: "samples", Key: "a.log", Body: "to a@example.com" });
  for (const caller of ["auditor", "tenant-a", "auditor", "tenant-a"]) {
    const answer = await clientFor(caller).getObject({ Bucket: "logs", Key: "a.log", Range: "bytes=3-" });
    expect(await answer.Body.transformToString()).toBe(caller === "auditor" ? "a@example.com" : "[EMAIL]");
    expect(answer.ETag === ETag).toBe(caller === "auditor");
  }
});

test("decompress, redact and compress serves a real .gz", async () => {
  await s3.putObject({ Bucket: "samples", Key: "a.log.gz", Body: gzipSync("to a@example.com") });
  const { Body, ContentType, ContentEncoding } = await s3.getObject({ Bucket: "gzipped", Key: "a.log.gz" });
  expect(String(gunzipSync(await Body.transformToByteArray()))).toBe("to [EMAIL]");
  expect([ContentType, ContentEncoding]).toEqual(["application/gzip", undefined]);
});
