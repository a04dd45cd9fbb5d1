import { expect, test } from "vitest";
import { admin, outcome, user } from "../callers.ts";
import { Bucket } from "../harness.ts";
import { CUSTOMER_KEY, caller, joinedEtag, startWasabi } from "./harness.ts";

test("composes and copies share files, which last until their last link goes", async () => {
  const { s3, put, get, text, compose, blobs } = await startWasabi();
  await put("a", "one,", { ContentType: "text/csv" });
  await put("b", "two,");
  expect((await compose("ab", ["a", "b"], { "content-type": "text/xml" })).etag).toBe(joinedEtag("one,", "two,"));
  const { etag } = await compose("aba", ["ab", "a"]);
  expect(etag).toBe(joinedEtag("one,", "two,", "one,"));
  expect((await s3.copyObject({ Bucket, Key: "copy", CopySource: "data/aba" })).CopyObjectResult?.ETag).toBe(etag);
  for (const Key of ["a", "b", "ab", "aba"]) await s3.deleteObject({ Bucket, Key });
  expect(blobs()).toHaveLength(2);
  expect((await get("copy")).ContentType).toBe("text/csv");
  expect(await text("copy")).toBe("one,two,one,");
  expect(await text("copy", { Range: "bytes=2-9" })).toBe("e,two,on");
  await s3.deleteObject({ Bucket, Key: "copy" });
  await expect.poll(blobs).toEqual([]);
});

test("a component may name a version, and an append adds one", async () => {
  const { put, text, compose, append, versioning } = await startWasabi();
  await versioning();
  const { VersionId } = await put("a", "old");
  expect((await append("a", "+new")).etag).toBe(joinedEtag("old", "+new"));
  await compose("both", [{ Key: "a", VersionId }, "a"]);
  expect([await text("a", { VersionId }), await text("both")]).toEqual(["old", "oldold+new"]);
});

test("the limits are 1,024 originals and so 1,023 appends", async () => {
  const { put, text, compose, append, blobs } = await startWasabi();
  await put("a", "x");
  await compose("many", Array(1023).fill("a"));
  expect((await compose("over", ["many", "a", "a"])).code).toBe("InvalidRequest");
  expect((await append("many", "y")).etag).toMatch(/-1024"$/);
  expect(await append("many", "z")).toMatchObject({ code: "InvalidRequest", text: expect.stringContaining("1023") });
  expect(await text("many")).toBe(`${"x".repeat(1023)}y`);
  await expect.poll(blobs).toHaveLength(2);
});

test("concurrent appends lose nothing, and keep the metadata", async () => {
  const { put, get, append } = await startWasabi();
  await put("log", "start", { Metadata: { kind: "log" } });
  const lines = Array.from({ length: 30 }, (_, index) => `line${index}`);
  await Promise.all(lines.map((line) => append("log", ` ${line}`)));
  const { Body, Metadata } = await get("log");
  expect((await Body?.transformToString())?.split(" ").sort()).toEqual([...lines, "start"].sort());
  expect(Metadata).toEqual({ kind: "log" });
});

test("a refused compose or append changes nothing", async () => {
  const { s3, put, compose, append, code, text } = await startWasabi();
  await put("a", "x");
  await put("secret", "y", CUSTOMER_KEY);
  const answers = [
    await compose("a", ["a", "missing"]),
    await compose("a", []),
    await compose("a", ["secret"]),
    await append("secret", "z"),
    await append("missing", "z"),
    await append("a", "z", { "content-md5": "A".repeat(22).concat("==") }),
  ];
  expect(answers.map((answer) => answer.code).join(" ")).toBe(
    "NoSuchKey MalformedXML InvalidRequest InvalidRequest NoSuchKey BadDigest",
  );
  expect(await code("PUT a?append", { "x-amz-copy-source": "data/a" })).toBe("NotImplemented");
  expect(await text("a")).toBe("x");
  expect(await outcome(s3.headObject({ Bucket, Key: "missing" }))).toBe("NotFound");
});

test("linking needs the right to write, and to read a component", async () => {
  const users = [
    admin,
    user("reader", { grants: { data: ["read"] } }),
    user("writer", { grants: { data: ["write"] } }),
  ];
  const { endpoint, put, contents } = await startWasabi({ users });
  await put("a", "x");
  const [reader, writer] = [caller(endpoint, "reader"), caller(endpoint, "writer")];
  for (const call of [
    reader.append("a", "y"),
    reader.move("a", "b"),
    reader.compose("b", ["a"]),
    writer.compose("b", ["a"]),
  ])
    expect((await call).code).toBe("AccessDenied");
  await writer.append("a", "y");
  await writer.move("a", "b");
  expect(await contents()).toEqual({ b: "xy" });
});

test("an object of more than 5 GiB is copied without a new file", async () => {
  const { s3, put, text, compose, blobs } = await startWasabi();
  await put("block", Buffer.alloc(6 << 20, "ab"));
  await compose("big", Array(1024).fill("block"));
  await s3.copyObject({ Bucket, Key: "copy", CopySource: "data/big" });
  expect((await s3.headObject({ Bucket, Key: "copy" })).ContentLength).toBe(6 * 1024 ** 3);
  expect(await text("copy", { Range: "bytes=-3" })).toBe("bab");
  expect(blobs()).toHaveLength(1);
});

test("a multipart upload is one original, and its copy keeps its parts", async () => {
  const { s3, text, append, blobs } = await startWasabi();
  const upload = { Bucket, Key: "a", UploadId: (await s3.createMultipartUpload({ Bucket, Key: "a" })).UploadId };
  const Parts = [];
  for (const [index, Body] of [Buffer.alloc(5 << 20), "end"].entries())
    Parts.push({ PartNumber: index + 1, ETag: (await s3.uploadPart({ ...upload, PartNumber: index + 1, Body })).ETag });
  await s3.completeMultipartUpload({ ...upload, MultipartUpload: { Parts } });
  await s3.copyObject({ Bucket, Key: "copy", CopySource: "data/a" });
  expect((await append("a", "!")).etag).toMatch(/-2"$/);
  expect([await text("a", { Range: "bytes=-4" }), await text("copy", { PartNumber: 2 })]).toEqual(["end!", "end"]);
  expect(blobs()).toHaveLength(3);
});
