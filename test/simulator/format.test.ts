// The fixture is a data folder as format 1 wrote it. Never remake it: users' folders will not be remade either.
import { cpSync } from "node:fs";
import * as sdk from "@aws-sdk/client-s3";
import { expect, test } from "vitest";
import { Bucket, scratchDir, start } from "./harness.ts";

const CUSTOMER_KEY = { SSECustomerAlgorithm: "AES256", SSECustomerKey: "k".repeat(32) };

function openFixture() {
  const dataDir = scratchDir();
  cpSync(new URL("../fixtures/data-format-1", import.meta.url), dataDir, { recursive: true });
  return start({ dataDir });
}

test("format 1 keeps its versions and delete markers, and takes new ones", async () => {
  const { s3, text, put } = await openFixture();
  await expect(text("history")).rejects.toMatchObject({ name: "NoSuchKey" });
  await put("history", "third");
  const { Versions = [], DeleteMarkers } = await s3.send(new sdk.ListObjectVersionsCommand({ Bucket, Prefix: "hi" }));
  expect(DeleteMarkers).toMatchObject([{ IsLatest: false }]);
  const texts = await Promise.all(Versions.map(({ VersionId }) => text("history", { VersionId })));
  expect(texts).toEqual(["third", "second", "first"]);
  const after = { Bucket, Prefix: "hi", KeyMarker: "history", VersionIdMarker: Versions[1]?.VersionId };
  expect((await s3.send(new sdk.ListObjectVersionsCommand(after))).Versions).toMatchObject([{ VersionId: "null" }]);
});

test("format 1 keeps what describes an object, and its locks", async () => {
  const { s3, get } = await openFixture();
  const object = { Bucket, Key: "described" };
  const { Body, ...described } = await get(object.Key, { ChecksumMode: "ENABLED" });
  expect(await Body?.transformToString()).toBe("text");
  expect(described).toMatchObject({
    ContentType: "text/plain",
    Metadata: { a: "b" },
    StorageClass: "STANDARD_IA",
    ServerSideEncryption: "aws:kms",
    ChecksumSHA256: expect.any(String),
  });
  expect((await s3.send(new sdk.GetObjectTaggingCommand(object))).TagSet).toEqual([{ Key: "team", Value: "red" }]);
  const note = await s3.send(new sdk.GetObjectAnnotationCommand({ ...object, AnnotationName: "note" }));
  expect(await note.AnnotationPayload?.transformToString()).toBe("noted");
  expect(await s3.send(new sdk.HeadObjectCommand({ Bucket: "locked", Key: "held" }))).toMatchObject({
    ObjectLockLegalHoldStatus: "ON",
    ObjectLockMode: "COMPLIANCE",
    ObjectLockRetainUntilDate: new Date("2100-01-01"),
  });
  expect((await s3.send(new sdk.HeadBucketCommand({ Bucket: "locked" }))).BucketRegion).toBe("eu-west-2");
});

test("format 1 keeps encrypted objects and parts, and an upload can be finished", async () => {
  const { s3, text } = await openFixture();
  expect(await text("secret", CUSTOMER_KEY)).toBe("hidden");
  expect(await text("joined", { ...CUSTOMER_KEY, PartNumber: 1 })).toBe("part");
  const { Uploads } = await s3.send(new sdk.ListMultipartUploadsCommand({ Bucket }));
  const upload = { Bucket, Key: "unfinished", UploadId: Uploads?.[0]?.UploadId, ...CUSTOMER_KEY };
  const listed = await s3.send(new sdk.ListPartsCommand(upload));
  const Parts = listed.Parts?.map(({ PartNumber, ETag }) => ({ PartNumber, ETag }));
  await s3.send(new sdk.CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts } }));
  expect(await text("unfinished", CUSTOMER_KEY)).toBe("part");
});
