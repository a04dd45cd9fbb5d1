import {
  CopyObjectCommand,
  DeleteObjectAnnotationCommand,
  DeleteObjectCommand,
  GetObjectAnnotationCommand,
  ListObjectAnnotationsCommand,
  PutBucketVersioningCommand,
  PutObjectAnnotationCommand,
} from "@aws-sdk/client-s3";
import { expect, test } from "vitest";
import { algorithmOf, CHECKSUM_ALGORITHMS } from "../../lib/s3/checksums.ts";
import { Bucket, start } from "./harness.ts";

const at = { Bucket, Key: "k" };
const customerKey = { SSECustomerAlgorithm: "AES256", SSECustomerKey: "k".repeat(32) };

async function annotating() {
  const simulator = await start();
  const { s3 } = simulator;
  await simulator.put("k", "object");
  const list = (more = {}) => s3.send(new ListObjectAnnotationsCommand({ ...at, ...more }));
  return {
    ...simulator,
    list,
    names: async (more = {}) => ((await list(more)).Annotations ?? []).map((entry) => entry.AnnotationName),
    annotate: (AnnotationName: string, AnnotationPayload: string | Buffer = "x", more = {}) =>
      s3.send(new PutObjectAnnotationCommand({ ...at, AnnotationName, AnnotationPayload, ...more })),
    read: async (AnnotationName: string, more = {}) =>
      (
        await s3.send(new GetObjectAnnotationCommand({ ...at, AnnotationName, ...more }))
      ).AnnotationPayload?.transformToString(),
    remove: (AnnotationName: string, more = {}) =>
      s3.send(new DeleteObjectAnnotationCommand({ ...at, AnnotationName, ...more })),
  };
}

test("names and payloads are taken up to their limits, and a refusal changes nothing", async () => {
  const { annotate, read, names, remove, text, blobs } = await annotating();
  const largest = "é".repeat(2 ** 19);
  await annotate("é".repeat(256), largest);
  await annotate("हिन्दी_1.a-b");
  expect((await read("é".repeat(256))) === largest).toBe(true);
  const refusals: [string, () => Promise<unknown>][] = [
    ["AnnotationNameTooLong", () => annotate("é".repeat(257))],
    ["EntityTooLarge", () => annotate("a", `${largest}x`)],
    ["InvalidRequest", () => annotate("a", "")],
    ["UnsupportedMediaType", () => annotate("a", Buffer.from([0xc3]))],
    ["BadDigest", () => annotate("a", "x", { ContentMD5: Buffer.alloc(16).toString("base64") })],
    ["PreconditionFailed", () => annotate("a", "x", { ObjectIfMatch: '"other"' })],
    ["PreconditionFailed", () => remove("हिन्दी_1.a-b", { ObjectIfMatch: '"other"' })],
    ["NoSuchKey", () => annotate("a", "x", { Key: "missing" })],
    ["NoSuchAnnotation", () => read("a")],
    ["InvalidPrefix", () => names({ AnnotationPrefix: "a/" })],
    ["InvalidArgument", () => names({ ContinuationToken: "?" })],
  ];
  for (const [name, request] of refusals) await expect(request()).rejects.toMatchObject({ name });
  for (const name of ["", "a/b", "a:b", "a b", "AWSome", "s3x"])
    await expect(annotate(name)).rejects.toMatchObject({ name: "InvalidAnnotationName" });
  await remove("absent");
  expect([await text("k"), (await names()).length]).toEqual(["object", 2]);
  await expect.poll(blobs).toHaveLength(3);
});

test("every checksum is verified, kept and returned on request", async () => {
  const { raw } = await annotating();
  const target = "/data/k?annotation&annotationName=a";
  expect(await raw(`PUT ${target}`, {}, "x")).toContain("x-amz-checksum-crc64nvme: ");
  for (const algorithm of CHECKSUM_ALGORITHMS) {
    const hasher = await algorithmOf(algorithm).create();
    hasher.update(Buffer.from("x"));
    const [name, value] = [`x-amz-checksum-${algorithm}`, hasher.digest().toString("base64")];
    expect(await raw(`PUT ${target}`, { [name]: value }, "y")).toContain("BadDigest");
    expect(await raw(`PUT ${target}`, { [name]: value }, "x")).toContain(`${name}: ${value}`);
    expect(await raw(`GET ${target}`, { "x-amz-checksum-mode": "ENABLED" })).toContain(`${name}: ${value}`);
  }
  expect(await raw(`GET ${target}`)).not.toContain("x-amz-checksum");
});

test("a version takes 1,000 annotations, listed in pages", { timeout: 60_000 }, async () => {
  const { raw, annotate, list, names } = await annotating();
  const add = (n: number) =>
    raw(`PUT /data/k?annotation&annotationName=n${n}`, { "x-amz-checksum-crc32": "jNwWgw==" }, "x");
  for (let from = 1000; from < 2000; from += 50) await Promise.all(Array.from({ length: 50 }, (_, n) => add(from + n)));
  await expect(annotate("more")).rejects.toMatchObject({ name: "AnnotationLimitExceeded" });
  await annotate("n1500", "replaced");
  expect(await names()).toHaveLength(1000);
  const query = { AnnotationPrefix: "n150", MaxAnnotationResults: 5 };
  const first = await list(query);
  expect(first.Annotations?.[0]).toMatchObject({ AnnotationName: "n1500", Size: 8, ChecksumAlgorithm: ["CRC32"] });
  const last = await list({ ...query, ContinuationToken: first.NextContinuationToken });
  expect([last.Annotations?.[0]?.AnnotationName, last.AnnotationCount]).toEqual(["n1505", 5]);
  expect(last.NextContinuationToken).toBeUndefined();
});

test("annotations stay with their version, and go with it", async () => {
  const { s3, put, annotate, read, names, blobs } = await annotating();
  await annotate("a");
  await put("k", "overwritten");
  expect(await names()).toEqual([]);
  await s3.send(new PutBucketVersioningCommand({ Bucket, VersioningConfiguration: { Status: "Enabled" } }));
  const { VersionId } = await put("k", "archived", { StorageClass: "GLACIER" });
  expect((await annotate("a", "kept")).ObjectVersionId).toBe(VersionId);
  const marker = await s3.send(new DeleteObjectCommand(at));
  await expect(read("a")).rejects.toMatchObject({ name: "NoSuchKey" });
  await expect(annotate("a", "x", { VersionId: marker.VersionId })).rejects.toMatchObject({ name: "MethodNotAllowed" });
  expect(await read("a", { VersionId })).toBe("kept");
  await s3.send(new DeleteObjectCommand({ ...at, VersionId }));
  await expect.poll(blobs).toHaveLength(1);
});

test("a copy keeps annotations, even onto itself, but SSE-C objects have none", async () => {
  const { s3, annotate, read } = await annotating();
  const copy = (Key: string, more = {}) =>
    s3.send(new CopyObjectCommand({ Bucket, Key, CopySource: "data/k", ...more }));
  await annotate("a", "kept");
  await copy("k", { MetadataDirective: "REPLACE" });
  expect(await read("a")).toBe("kept");
  await expect(copy("secret", customerKey)).rejects.toMatchObject({ name: "InvalidRequest" });
  await copy("secret", { ...customerKey, AnnotationDirective: "EXCLUDE" });
  await expect(annotate("a", "x", { Key: "secret" })).rejects.toMatchObject({ name: "InvalidRequest" });
});
