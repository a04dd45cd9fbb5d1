import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ListBucketsCommand } from "@aws-sdk/client-s3";
import { expect, test } from "vitest";
import { Bucket, scratchDir, start } from "./harness.ts";

function seedWith(folder) {
  const seedDir = scratchDir();
  mkdirSync(join(seedDir, folder));
  writeFileSync(join(seedDir, folder, "k"), "text");
  return seedDir;
}

test("a seed folder with a directory bucket's name becomes one", async () => {
  const { s3, get } = await start({ seedDir: seedWith("logs--use1-az4--x-s3") });
  expect((await get("k", { Bucket: "logs--use1-az4--x-s3" })).StorageClass).toBe("EXPRESS_ONEZONE");
  expect((await s3.send(new ListBucketsCommand({}))).Buckets?.map(({ Name }) => Name)).toEqual([Bucket]);
  await expect(start({ seedDir: seedWith("logs--x-s3") })).rejects.toThrow("NAME--ZONE--x-s3");
});

test("a write whose condition fails is refused before its body is asked for", async () => {
  const { put, raw } = await start();
  await put("k", "text");
  const waiting = { expect: "100-continue", "content-length": "4", "if-none-match": "*" };
  expect(await raw("PUT /data/k", waiting)).toMatch(/^HTTP\/1.1 412 /);
});

test("GetObjectAttributes refuses an encryption header, as GetObject does", async () => {
  const { put, raw } = await start();
  await put("k", "text");
  const headers = { "x-amz-object-attributes": "ETag", "x-amz-server-side-encryption": "AES256" };
  expect(await raw("GET /data/k?attributes", headers)).toMatch(/^HTTP\/1.1 400 .*InvalidArgument/s);
});

test("a chunked upload keeps its other content encodings", async () => {
  const { raw } = await start();
  const chunked = {
    "x-amz-content-sha256": "STREAMING-UNSIGNED-PAYLOAD-TRAILER",
    "content-encoding": "aws-chunked, br",
  };
  await raw("PUT /data/k", chunked, "4\r\ntext\r\n0\r\n\r\n");
  expect(await raw("GET /data/k")).toMatch(/content-encoding: br\r\n.*\r\n\r\ntext$/s);
});

test.each([
  ["PUT /data/other", { expect: "" }, 200],
  ["PUT /data/other", { "x-amz-copy-source": "data/k", "x-amz-copy-source-range": "bytes=0-1" }, 400],
  ["GET /data/k", { "if-modified-since": "3000" }, 200],
  ["GET /data/k", { "if-unmodified-since": "1" }, 200],
  ["PATCH /data/k", {}, 405],
  ["POST /data/k", {}, 405],
  ["DELETE /", {}, 405],
])("%s with %j is answered %i", async (line, headers, status) => {
  const { put, raw } = await start();
  await put("k", "text");
  expect(await raw(line, headers)).toMatch(`HTTP/1.1 ${status} `);
});
