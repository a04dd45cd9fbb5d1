import { createHash } from "node:crypto";
import * as sdk from "@aws-sdk/client-s3";
import { expect, test } from "vitest";
import { Bucket, start } from "./harness.ts";

async function startVersioned() {
  const simulator = await start();
  const { s3 } = simulator;
  const list = (more = {}) => s3.send(new sdk.ListObjectVersionsCommand({ Bucket, ...more }));
  const versioning = (Status: sdk.BucketVersioningStatus) =>
    s3.send(new sdk.PutBucketVersioningCommand({ Bucket, VersioningConfiguration: { Status } }));
  const remove = (Key: string | undefined, more = {}) => s3.send(new sdk.DeleteObjectCommand({ Bucket, Key, ...more }));
  const removeAll = (Objects: sdk.ObjectIdentifier[], Quiet?: boolean) =>
    s3.send(new sdk.DeleteObjectsCommand({ Bucket, Delete: { Objects, Quiet } }));
  await simulator.put("old", "before versioning");
  await versioning("Enabled");
  return { ...simulator, list, versioning, remove, removeAll };
}

test("a delete marker hides an object until it is removed", async () => {
  const { put, text, remove, list, s3, blobs } = await startVersioned();
  const { VersionId } = await put("old", "second");
  const marker = await remove("old");
  expect(marker.DeleteMarker).toBe(true);
  await expect(text("old")).rejects.toMatchObject({ name: "NoSuchKey" });
  expect((await s3.send(new sdk.ListObjectsV2Command({ Bucket }))).KeyCount).toBe(0);
  await expect(s3.send(new sdk.DeleteBucketCommand({ Bucket }))).rejects.toMatchObject({ name: "BucketNotEmpty" });
  expect(await list()).toMatchObject({
    DeleteMarkers: [{ VersionId: marker.VersionId, IsLatest: true }],
    Versions: [
      { VersionId, IsLatest: false, Size: 6 },
      { VersionId: "null", IsLatest: false },
    ],
  });
  expect(await remove("old", { VersionId: marker.VersionId })).toMatchObject({ DeleteMarker: true });
  expect(await text("old")).toBe("second");
  expect((await remove("old", { VersionId })).DeleteMarker).toBeUndefined();
  expect((await remove("old", { VersionId })).VersionId).toBe(VersionId);
  expect(await text("old")).toBe("before versioning");
  await expect.poll(blobs).toHaveLength(1);
  await expect(remove("old", { VersionId: "nonsense" })).rejects.toMatchObject({ name: "InvalidArgument" });
});

test("while versioning is suspended, writes and deletes replace only the null version", async () => {
  const { put, remove, list, versioning } = await startVersioned();
  const { VersionId } = await put("old", "kept");
  await versioning("Suspended");
  await put("old", "x");
  expect((await list()).Versions).toMatchObject([{ VersionId: "null", Size: 1 }, { VersionId }]);
  expect(await remove("old")).toMatchObject({ DeleteMarker: true, VersionId: "null" });
  expect(await list()).toMatchObject({ DeleteMarkers: [{ VersionId: "null" }], Versions: [{ VersionId }] });
});

test.each([false, true])("pages hold each version once (deleting each page: %s)", async (deleting) => {
  const { put, remove, list } = await startVersioned();
  for (const key of ["z", "z", "old", "old", "a/1", "a/1", "a/2", "a", "a", "a"]) await put(key, key);
  const expected = (await list()).Versions?.map(({ Key, VersionId }) => `${Key} ${VersionId}`);
  expect(expected).toHaveLength(11);
  const seen = [];
  for (let page = await list({ MaxKeys: 1 }); ; ) {
    for (const { Key, VersionId } of page.Versions ?? []) {
      seen.push(`${Key} ${VersionId}`);
      if (deleting) await remove(Key, { VersionId });
    }
    if (!page.IsTruncated) break;
    page = await list({ MaxKeys: 1, KeyMarker: page.NextKeyMarker, VersionIdMarker: page.NextVersionIdMarker });
  }
  expect(seen).toEqual(expected);
});

test("a version listing groups by delimiter and checks its markers", async () => {
  const { put, remove, list } = await startVersioned();
  for (const key of ["a/1", "a/1", "a/2"]) await put(key, key);
  await remove("b/gone");
  const first = await list({ Delimiter: "/", MaxKeys: 1 });
  expect(first).toMatchObject({ CommonPrefixes: [{ Prefix: "a/" }], NextKeyMarker: "a/", IsTruncated: true });
  expect(first.NextVersionIdMarker).toBeUndefined();
  expect(await list({ Delimiter: "/", KeyMarker: "a/" })).toMatchObject({
    CommonPrefixes: [{ Prefix: "b/" }],
    Versions: [{ Key: "old" }],
  });
  expect((await list({ KeyMarker: "a/1", Prefix: "a" })).Versions).toMatchObject([{ Key: "a/2" }]);
  for (const markers of [{ VersionIdMarker: "null" }, { KeyMarker: "a", VersionIdMarker: "nonsense" }])
    await expect(list(markers)).rejects.toMatchObject({ name: "InvalidArgument" });
});

test("a conditional delete needs the object and its ETag", async () => {
  const { put, remove, text } = await startVersioned();
  const { ETag } = await put("k", "v");
  await expect(remove("k", { IfMatch: '"other"' })).rejects.toMatchObject({ name: "PreconditionFailed" });
  await expect(remove("k", { IfMatchSize: 1 })).rejects.toMatchObject({ name: "NotImplemented" });
  await expect(remove("missing", { IfMatch: "*" })).rejects.toMatchObject({ name: "NoSuchKey" });
  expect(await text("k")).toBe("v");
  expect((await remove("k", { IfMatch: ETag })).DeleteMarker).toBe(true);
  await expect(remove("k", { IfMatch: "*" })).rejects.toMatchObject({ name: "PreconditionFailed" });
});

test("DeleteObjects answers for each key, and when quiet only for failures", async () => {
  const { put, removeAll, text } = await startVersioned();
  const { VersionId } = await put(" a&b ", "v");
  const failing = [{ Key: "old", ETag: '"other"' }, { Key: "old", VersionId: "nonsense" }, { Key: "k".repeat(1025) }];
  const Errors = ["PreconditionFailed", "NoSuchVersion", "KeyTooLongError"].map((Code) => ({ Code }));
  expect(await removeAll([{ Key: " a&b ", VersionId }, ...failing, { Key: "missing" }])).toMatchObject({
    Deleted: [
      { Key: " a&b ", VersionId },
      { Key: "missing", DeleteMarker: true, DeleteMarkerVersionId: expect.any(String) },
    ],
    Errors,
  });
  expect(await text("old")).toBe("before versioning");
  const quiet = await removeAll([...failing, { Key: "old" }], true);
  expect([quiet.Deleted, quiet.Errors]).toMatchObject([undefined, Errors]);
  const many = Array.from({ length: 1001 }, (_, index) => ({ Key: `k${index}` }));
  for (const objects of [[], many]) await expect(removeAll(objects)).rejects.toMatchObject({ name: "MalformedXML" });
  expect((await removeAll(many.slice(1))).Deleted).toHaveLength(1000);
});

test("DeleteObjects deletes nothing without a digest that matches", async () => {
  const { raw, text } = await startVersioned();
  const body = "<Delete><Object><Key>old</Key></Object></Delete>";
  const wrongMd5 = createHash("md5").digest("base64");
  expect(await raw("POST /data?delete", {}, body)).toContain("<Code>InvalidRequest<");
  expect(await raw("POST /data?delete", { "content-md5": wrongMd5 }, body)).toContain("<Code>BadDigest<");
  expect(await raw("POST /data?delete", { "x-amz-checksum-crc32": "AAAAAA==" }, body)).toContain("<Code>BadDigest<");
  expect(await text("old")).toBe("before versioning");
});

test.each([
  ["<Status>enabled</Status>", "MalformedXML"],
  ["", "IllegalVersioningConfigurationException"],
  ["<Status>Enabled</Status><MfaDelete>Enabled</MfaDelete>", "NotImplemented"],
])("the versioning configuration %j is refused", async (content, code) => {
  const { raw } = await start();
  const body = `<VersioningConfiguration>${content}</VersioningConfiguration>`;
  expect(await raw("PUT /data?versioning", {}, body)).toContain(`<Code>${code}<`);
  expect(await raw("GET /data?versioning")).not.toContain("<Status>");
});
