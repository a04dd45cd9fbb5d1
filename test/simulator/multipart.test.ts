import { expect, test } from "vitest";
import { s3Client } from "../support/s3-client.ts";
import { Bucket, start } from "./harness.ts";

const object = { Bucket, Key: "k" };

test.each([
  "",
  "<CompleteMultipartUpload/>",
  "<CompleteMultipartUpload><Part>",
  "<CompleteMultipartUpload><Part><PartNumber>1</PartNumber></Part></CompleteMultipartUpload>",
  "<CompleteMultipartUpload><Part><PartNumber/><ETag>a</ETag></Part></CompleteMultipartUpload>",
])("completing with %j is refused, and leaves the upload open", async (body) => {
  const { s3, raw } = await start();
  const { UploadId } = await s3.createMultipartUpload(object);
  expect(await raw(`POST /data/k?uploadId=${UploadId}`, {}, body)).toContain("<Code>MalformedXML</Code>");
  expect((await s3.listParts({ ...object, UploadId })).UploadId).toBe(UploadId);
});

test("a copied part outlives its source, and two Completes at once make one object", async () => {
  const { s3, put, text, blobs } = await start();
  await put("source", "0123456789");
  const upload = { ...object, UploadId: (await s3.createMultipartUpload(object)).UploadId };
  const copy = { PartNumber: 1, CopySource: "data/source", CopySourceRange: "bytes=2-4" };
  const { CopyPartResult } = await s3.uploadPartCopy({ ...upload, ...copy });
  await s3.deleteObject({ Bucket, Key: "source" });
  const MultipartUpload = { Parts: [{ PartNumber: 1, ETag: CopyPartResult?.ETag }] };
  const complete = () => s3.completeMultipartUpload({ ...upload, MultipartUpload });
  const [first, second] = await Promise.all([complete(), complete()]);
  expect(second.ETag).toBe(first.ETag);
  expect(await text("k")).toBe("234");
  await expect.poll(blobs).toHaveLength(1);
  await expect(s3.abortMultipartUpload(upload)).rejects.toMatchObject({ name: "NoSuchUpload" });
});

test("attributes and part copies need the right to read the object", async () => {
  const user = (name: string, allow: string[]) => ({ name, accessKeyId: name, secretAccessKey: name, allow });
  const { endpoint, s3, put } = await start({ users: [user("test", ["*"]), user("guest", ["other"])] });
  await put("k", "private");
  await s3.createBucket({ Bucket: "other" });
  const guest = s3Client(endpoint, { credentials: { accessKeyId: "guest", secretAccessKey: "guest" } });
  const denied = { name: "AccessDenied" };
  await expect(guest.getObjectAttributes({ ...object, ObjectAttributes: ["ETag"] })).rejects.toMatchObject(denied);
  const target = { Bucket: "other", Key: "k" };
  const { UploadId } = await guest.createMultipartUpload(target);
  const copy = guest.uploadPartCopy({ ...target, UploadId, PartNumber: 1, CopySource: "data/k" });
  await expect(copy).rejects.toMatchObject(denied);
});
