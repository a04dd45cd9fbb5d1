import { GetObjectCommand } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { expect, onTestFinished, test, vi } from "vitest";
import { s3Client } from "../support/s3-client.ts";
import { start } from "./harness.ts";

const Bucket = "fast--use1-az4--x-s3";
const USERS = [{ name: "owner", accessKeyId: "test", secretAccessKey: "test", allow: ["*"] }];
const CreateBucketConfiguration = {
  Location: { Type: "AvailabilityZone", Name: "use1-az4" },
  Bucket: { Type: "Directory", DataRedundancy: "SingleAvailabilityZone" },
} as const;
const refusal = (name: string) => ({ name });

async function startDirectory(options = {}) {
  const { endpoint } = await start(options);
  const s3 = s3Client(endpoint);
  await s3.createBucket({ Bucket, CreateBucketConfiguration });
  const text = async (Key: string) => (await s3.getObject({ Bucket, Key })).Body?.transformToString();
  return { endpoint, s3, text };
}

test.each([[[]], [USERS]])("the SDK writes, appends, copies, lists and presigns (users %#)", async (users) => {
  const { s3, text } = await startDirectory({ users });
  await s3.putObject({ Bucket, Key: "a/log", Body: "one" });
  await s3.putObject({ Bucket, Key: "a/log", Body: "two", WriteOffsetBytes: 3 });
  await s3.copyObject({ Bucket, Key: "copy", CopySource: `${Bucket}/a/log` });
  expect([await text("a/log"), await text("copy")]).toEqual(["onetwo", "onetwo"]);
  expect((await s3.listObjectsV2({ Bucket })).Contents?.map(({ Key }) => Key)).toEqual(["a/log", "copy"]);
  expect((await s3.listDirectoryBuckets({})).Buckets?.map(({ Name }) => Name)).toEqual([Bucket]);
  const url = await getSignedUrl(s3, new GetObjectCommand({ Bucket, Key: "copy" }));
  expect(await (await fetch(url)).text()).toBe("onetwo");
});

test("a session is held to its token, mode, bucket and five minutes", async () => {
  const { endpoint, s3 } = await startDirectory({ users: USERS });
  const { Credentials: given } = await s3.createSession({ Bucket, SessionMode: "ReadOnly" });
  const holder = (token = given?.SessionToken) => {
    const credentials = { accessKeyId: `${given?.AccessKeyId}`, secretAccessKey: `${given?.SecretAccessKey}` };
    const client = s3Client(endpoint, { credentials, disableS3ExpressSessionAuth: true });
    client.middlewareStack.add(
      (next) => (args) => {
        Object.assign((args.request as { headers: object }).headers, { "x-amz-s3session-token": token });
        return next(args);
      },
      { step: "build" },
    );
    return client;
  };
  expect((await holder().listObjectsV2({ Bucket })).KeyCount).toBe(0);
  await expect(holder().putObject({ Bucket, Key: "k", Body: "x" })).rejects.toThrow("read-only");
  await expect(holder().listObjectsV2({ Bucket: "data" })).rejects.toThrow("another bucket");
  await expect(holder("other").listObjectsV2({ Bucket })).rejects.toThrow("another session");
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 301_000 });
  onTestFinished(() => void vi.useRealTimers());
  await expect(holder().listObjectsV2({ Bucket })).rejects.toMatchObject(refusal("ExpiredToken"));
});

test("a rename keeps to its conditions, and happens once for a token", async () => {
  const { s3, text } = await startDirectory();
  const { ETag } = await s3.putObject({ Bucket, Key: "a b", Body: "source" });
  await s3.putObject({ Bucket, Key: "to", Body: "old" });
  const rename = (more: object) => s3.renameObject({ Bucket, Key: "to", RenameSource: "a%20b", ...more });
  const [past, future] = [new Date(0), new Date(Date.now() + 60_000)];
  for (const condition of [
    { DestinationIfNoneMatch: "*" },
    { DestinationIfMatch: ETag },
    { DestinationIfModifiedSince: future },
    { DestinationIfUnmodifiedSince: past },
    { SourceIfMatch: '"other"' },
    { SourceIfNoneMatch: "*" },
    { SourceIfModifiedSince: future },
    { SourceIfUnmodifiedSince: past },
  ])
    await expect(rename(condition)).rejects.toMatchObject(refusal("PreconditionFailed"));
  await rename({ ClientToken: "t", SourceIfMatch: ETag });
  await rename({ ClientToken: "t", SourceIfMatch: ETag });
  await expect(rename({ ClientToken: "t" })).rejects.toMatchObject(refusal("IdempotencyParameterMismatch"));
  await expect(rename({})).rejects.toMatchObject(refusal("NoSuchKey"));
  expect(await text("to")).toBe("source");
});

test("parts are consecutive, and attributes list them without a checksum", async () => {
  const { s3 } = await startDirectory();
  const object = { Bucket, Key: "k" };
  const { UploadId } = await s3.createMultipartUpload(object);
  const completeWith = async (PartNumber: number) => {
    const { ETag } = await s3.uploadPart({ ...object, UploadId, PartNumber, Body: "abc" });
    await s3.completeMultipartUpload({ ...object, UploadId, MultipartUpload: { Parts: [{ PartNumber, ETag }] } });
  };
  await expect(completeWith(2)).rejects.toMatchObject(refusal("InvalidPartOrder"));
  await completeWith(1);
  const found = await s3.getObjectAttributes({ ...object, ObjectAttributes: ["ObjectParts", "Checksum"] });
  expect(found.ObjectParts?.Parts).toEqual([{ PartNumber: 1, Size: 3 }]);
  expect(found.ETag).toBeUndefined();
  const whole = await s3.putObject({ ...object, Body: "abc", ChecksumAlgorithm: "CRC64NVME" });
  expect(found.Checksum?.ChecksumCRC64NVME).toBe(whole.ChecksumCRC64NVME);
});

test("what directory buckets lack is refused", async () => {
  const { s3 } = await startDirectory();
  const object = { Bucket, Key: "k" };
  for (const call of [
    () => s3.putBucketVersioning({ Bucket, VersioningConfiguration: { Status: "Enabled" } }),
    () => s3.listObjectAnnotations(object),
    () => s3.putObject({ ...object, Body: "x", ACL: "public-read" }),
    () => s3.putObject({ ...object, Body: "x", ObjectLockLegalHoldStatus: "ON" }),
  ])
    await expect(call()).rejects.toThrow("Directory buckets do not support");
  const elsewhere = { Bucket: "fast--usw2-az1--x-s3", CreateBucketConfiguration };
  await expect(s3.createBucket(elsewhere)).rejects.toMatchObject(refusal("InvalidBucketName"));
  await expect(
    start({ accessPoints: [{ name: "view", bucket: Bucket, code: { buildError: "unused" } }] as never }),
  ).rejects.toThrow("no Object Lambda");
});
