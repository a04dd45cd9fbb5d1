// The two shipped PII functions, built and run by the real command, read with the JS SDK.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { GetObjectCommand, HeadObjectCommand, ListObjectsV2Command, PutObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { buildFunction } from "../../../lib/project/build/build-function.ts";
import { startDev } from "../../support/dev-server.ts";
import { makeFolder } from "../../support/project.ts";
import { s3Client } from "../../support/s3-client.ts";

const CLEAN = "level=info status=200 took=12ms\n".repeat(100_000);

let dev;
let s3;
const put = (Key, Body, extra = {}) => s3.send(new PutObjectCommand({ Bucket: "samples", Key, Body, ...extra }));
const head = (Bucket, Key) => s3.send(new HeadObjectCommand({ Bucket, Key }));
const get = async (Bucket, Key, Range?) =>
  (await s3.send(new GetObjectCommand({ Bucket, Key, Range }))).Body.transformToString();

beforeAll(async () => {
  dev = await startDev();
  s3 = s3Client(dev.endpoint);
});
afterAll(() => dev.stop());

test("a redacted object is a real object, and a range inside a card is a slice of the output", async () => {
  await put("card.txt.gz", gzipSync("card 4111 1111 1111 1111 ok"), { Metadata: { by: "ana@example.org" } });
  const expected = "card [CREDIT_DEBIT_NUMBER] ok";
  expect(await get("redact-pii", "card.txt.gz", "bytes=8-15")).toBe(expected.slice(8, 16));
  expect(await get("redact-pii", "card.txt.gz")).toBe(expected);
  const { ContentLength, ETag, Metadata } = await head("redact-pii", "card.txt.gz");
  expect([ContentLength, Metadata]).toEqual([expected.length, { by: "[EMAIL]" }]);
  const { Contents } = await s3.send(new ListObjectsV2Command({ Bucket: "redact-pii", Prefix: "card" }));
  expect(Contents).toMatchObject([{ Size: expected.length, ETag }]);
  await expect.poll(dev.output).toContain('"CREDIT_DEBIT_NUMBER":1');
  expect(dev.output()).not.toMatch(/4111 |ana@/);
});

test("PII on the last line refuses GET, a range and HEAD, from one pass", async () => {
  await put("late.log.gz", gzipSync(`${CLEAN}ssn 219-09-9999\n`));
  const refusal = { name: "AccessDenied", message: "Document Contains PII: SSN", $metadata: { httpStatusCode: 403 } };
  await expect(get("pii-access-control", "late.log.gz")).rejects.toMatchObject(refusal);
  await expect(get("pii-access-control", "late.log.gz", "bytes=0-9")).rejects.toMatchObject(refusal);
  await expect(head("pii-access-control", "late.log.gz")).rejects.toMatchObject({ $metadata: { httpStatusCode: 403 } });
  await expect.poll(() => dev.output().split('"SSN":1').length - 1).toBe(1);
});

test("a clean object is served, until its metadata holds PII", async () => {
  await put("clean.log", CLEAN);
  expect(await get("pii-access-control", "clean.log", "bytes=-10")).toBe(CLEAN.slice(-10));
  await put("clean.log", CLEAN, { Metadata: { by: "ana@example.org" } });
  await expect(get("pii-access-control", "clean.log")).rejects.toThrow("Document Contains PII: EMAIL");
});

test.each([
  ["redactPii()", true],
  ['redactPii({ types: ["EMAIL"], decide: () => undefined })', true],
  ['redactPii({ types: ["EMAIL"] })', false],
  ["decompress()", false],
])("the bundle of %s has the name data: %s", async (call, expected) => {
  const dir = makeFolder({ "f.ts": `import { decompress, redactPii } from "s3-refract"; export default ${call};` });
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const { map } = await buildFunction({ file: join(dir, "f.ts"), environment: {} });
  expect(map.sources.some((source) => /built-in\/names\/trained/.test(source))).toBe(expected);
});
