import { Readable } from "node:stream";
import * as sdk from "@aws-sdk/client-s3";
import { expect, test } from "vitest";
import { Bucket, start } from "./harness.ts";

test("a streamed upload keeps its headers and checksum, and loses aws-chunked", async () => {
  const { s3, get } = await start();
  const kept = { ContentType: "text/x", ContentEncoding: "gzip", CacheControl: "no-cache", Metadata: { empty: "" } };
  const Body = Readable.from([Buffer.from("12345"), Buffer.from("6789")]);
  await s3.send(new sdk.PutObjectCommand({ Bucket, Key: "k", Body, ContentLength: 9, ...kept }));
  const object = await get("k");
  expect(object).toMatchObject({ ...kept, ChecksumCRC32: "y/Q5Jg==", ETag: '"25f9e794323b453885f5181f1b624d0b"' });
  expect(await object.Body?.transformToString()).toBe("123456789");
});

test("text beyond ASCII and an odd Expires survive, in virtual-host style too", async () => {
  const { raw } = await start();
  await raw("PUT /data/k", { "x-amz-meta-a": "é", expires: "0", "content-disposition": "inline; filename=é" }, "x");
  for (const host of ["data.localhost:1", "data.s3.example.test"]) {
    const answer = await raw("GET /k", { host });
    for (const part of ["a: =?UTF-8?B?w6k=?=", "expires: 0", "filename=é"]) expect(answer).toContain(part);
  }
});

test("ranges, conditionals and overrides", async () => {
  const { put, get, text, raw } = await start();
  const { ETag } = await put("k", "0123456789");
  const ranged = await get("k", { Range: "bytes=2-4", ResponseContentType: "a/b" });
  expect([ranged.ContentRange, ranged.ContentType, ranged.ChecksumCRC32]).toEqual(["bytes 2-4/10", "a/b", undefined]);
  expect(await ranged.Body?.transformToString()).toBe("234");
  expect(await text("k", { Range: "bytes=-500" })).toBe("0123456789");
  await expect(get("k", { Range: "bytes=10-" })).rejects.toMatchObject({ name: "InvalidRange" });
  await expect(get("k", { IfMatch: '"x"' })).rejects.toMatchObject({ name: "PreconditionFailed" });
  await expect(get("k", { IfNoneMatch: ETag })).rejects.toMatchObject({ $metadata: { httpStatusCode: 304 } });
  await expect(get("missing")).rejects.toMatchObject({ name: "NoSuchKey" });
  expect(await raw("GET /data/k?response-x=1")).toContain("InvalidArgument");
  expect(await raw("GET /data/k?custom=1")).toMatch(/^HTTP\/1.1 200/);
});

const chunked = {
  "x-amz-content-sha256": "STREAMING-UNSIGNED-PAYLOAD-TRAILER",
  "x-amz-trailer": "x-amz-checksum-crc32",
};
test.each([
  ["BadDigest", "PUT /data/k", { "content-md5": `${"A".repeat(22)}==` }, "new"],
  ["InvalidDigest", "PUT /data/k", { "content-md5": "x" }, "new"],
  ["BadDigest", "PUT /data/k", { "x-amz-checksum-crc32c": "AAAAAA==" }, "new"],
  ["XAmzContentSHA256Mismatch", "PUT /data/k", { "x-amz-content-sha256": "0".repeat(64) }, "new"],
  ["BadDigest", "PUT /data/k", chunked, "3\r\nnew\r\n0\r\nx-amz-checksum-crc32:AAAAAA==\r\n\r\n"],
  ["MalformedTrailerError", "PUT /data/k", chunked, "3\r\nnew\r\n0\r\n\r\n"],
  ["IncompleteBody", "PUT /data/k", chunked, "3\r\nnew\r\n"],
  ["EntityTooLarge", "PUT /data/k", { "x-amz-decoded-content-length": "6000000000" }, "new"],
  ["BucketNotEmpty", "DELETE /data", {}, ""],
  ["NotImplemented", "PUT /data/k?partNumber=1", {}, "new"],
  ["NoSuchKey", "PUT /data/k", { "x-amz-copy-source": "data/j" }, ""],
  ["InvalidRequest", "PUT /data/k", { "x-amz-object-lock-mode": "GOVERNANCE" }, "new"],
  ["PreconditionFailed", "PUT /data/k", { "if-none-match": "*" }, "new"],
  ["InvalidArgument", "DELETE /data/k?versionId=1", {}, ""],
  ["NotImplemented", "GET /data/k?torrent", {}, ""],
])("%s for %s %j changes nothing", async (code, line, headers, body) => {
  const { put, raw, text, blobs } = await start();
  await put("k", "old");
  expect(await raw(line, headers, body)).toContain(`<Code>${code}</Code>`);
  expect(await text("k")).toBe("old");
  await expect.poll(blobs).toHaveLength(1);
});

test.each([
  ["CRC32", "FULL_OBJECT"],
  ["CRC64NVME", "FULL_OBJECT"],
  ["SHA256", "COMPOSITE"],
] as const)("a multipart upload with %s, %s", async (ChecksumAlgorithm, ChecksumType) => {
  const { s3, get, text, blobs } = await start();
  const create = new sdk.CreateMultipartUploadCommand({ Bucket, Key: "k", ChecksumAlgorithm, ChecksumType });
  const upload = { Bucket, Key: "k", UploadId: (await s3.send(create)).UploadId };
  for (const [index, Body] of ["a".repeat(5 << 20), "tail", "unused"].entries())
    await s3.send(new sdk.UploadPartCommand({ ...upload, PartNumber: index + 1, Body, ChecksumAlgorithm }));
  const { Parts = [] } = await s3.send(new sdk.ListPartsCommand(upload));
  const complete = (Parts: sdk.Part[]) =>
    s3.send(new sdk.CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts } }));
  await expect(complete(Parts)).rejects.toMatchObject({ name: "EntityTooSmall" });
  await expect(complete(Parts.toReversed())).rejects.toMatchObject({ name: "InvalidPartOrder" });
  const done = await complete(Parts.slice(0, 2));
  expect(done[`Checksum${ChecksumAlgorithm}`]).toMatch(ChecksumType === "COMPOSITE" ? /=-2$/ : /=$/);
  // The SDK checks a full-object checksum against the bytes.
  expect(await text("k")).toHaveLength((5 << 20) + 4);
  expect(await text("k", { Range: "bytes=-6" })).toBe("aatail");
  expect(await get("k", { PartNumber: 2 })).toMatchObject({ PartsCount: 2, ContentLength: 4 });
  await expect(complete(Parts)).rejects.toMatchObject({ name: "NoSuchUpload" });
  await expect.poll(blobs).toHaveLength(2);
});
