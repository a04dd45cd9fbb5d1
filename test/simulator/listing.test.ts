import * as sdk from "@aws-sdk/client-s3";
import { expect, test } from "vitest";
import { Bucket, start } from "./harness.ts";

async function listAll(client: sdk.S3Client, input: Partial<sdk.ListObjectsV2CommandInput>) {
  const names = [];
  for await (const page of sdk.paginateListObjectsV2({ client, pageSize: input.MaxKeys }, { Bucket, ...input }))
    names.push(
      ...(page.Contents ?? []).map(({ Key }) => Key),
      ...(page.CommonPrefixes ?? []).map(({ Prefix }) => Prefix),
    );
  return names;
}

test("odd keys round-trip, once each, in UTF-8 order", async () => {
  const { s3, put, text } = await start();
  const keys = ["007", "100%.csv", "TRUE", "a\0b", "a b", "a+b", "a/../b", "a//b", "q?x#y", "é", "\uff5e", "😀"];
  for (const key of keys.toReversed()) await put(key, key);
  const listed = await listAll(s3, { MaxKeys: 1, EncodingType: "url" });
  expect(listed.map((key) => decodeURIComponent(key ?? ""))).toEqual(keys);
  for (const key of keys) expect(await text(key)).toBe(key);
  expect(await listAll(s3, { MaxKeys: 1, Delimiter: "/", StartAfter: "a b" })).toEqual(["a+b", "a/", ...keys.slice(8)]);
  expect(await listAll(s3, { Delimiter: "/", Prefix: "a/" })).toEqual(["a/../", "a//"]);
});

test("1,001 keys are all listed, in V1 and V2", async () => {
  const { s3, raw } = await start();
  const keys = Array.from({ length: 1001 }, (_, index) => String(index).padStart(4, "0"));
  for (const key of keys) await raw(`PUT /data/${key}`, { "x-amz-checksum-crc32": "AAAAAA==" });
  expect(await listAll(s3, {})).toEqual(keys);
  const first = await s3.send(new sdk.ListObjectsCommand({ Bucket }));
  expect([first.Contents?.length, first.IsTruncated]).toEqual([1000, true]);
  const second = await s3.send(new sdk.ListObjectsCommand({ Bucket, Marker: "0999" }));
  expect(second).toMatchObject({ IsTruncated: false, Contents: [{ Key: "1000" }] });
});

test("uploads of one key page by id, and go when aborted", async () => {
  const { s3 } = await start();
  for (const Key of ["a", "a", "b"]) await s3.send(new sdk.CreateMultipartUploadCommand({ Bucket, Key }));
  const list = (more = {}) => s3.send(new sdk.ListMultipartUploadsCommand({ Bucket, ...more }));
  const { NextKeyMarker: KeyMarker, NextUploadIdMarker: UploadIdMarker } = await list({ MaxUploads: 1 });
  expect((await list({ KeyMarker, UploadIdMarker })).Uploads).toMatchObject([{ Key: "a" }, { Key: "b" }]);
  await s3.send(new sdk.AbortMultipartUploadCommand({ Bucket, Key: "a", UploadId: UploadIdMarker }));
  expect((await list()).Uploads).toHaveLength(2);
  await s3.send(new sdk.DeleteBucketCommand({ Bucket }));
  expect((await s3.send(new sdk.ListBucketsCommand())).Buckets).toEqual([]);
});

test("a listing checks its parameters, and a token outranks start-after", async () => {
  const { s3, put, raw } = await start();
  for (const key of ["a", "b", "c", "d"]) await put(key, key);
  const list = (more = {}) => s3.send(new sdk.ListObjectsV2Command({ Bucket, ...more }));
  const { NextContinuationToken: ContinuationToken } = await list({ MaxKeys: 1 });
  expect(await list({ ContinuationToken, StartAfter: "c" })).toMatchObject({ StartAfter: "c", KeyCount: 3 });
  expect(await list({ MaxKeys: 0 })).toMatchObject({ KeyCount: 0, IsTruncated: false });
  for (const query of ["max-keys=-1", "max-keys=x", "max-keys=2147483648", "encoding-type=hex", "list-type=3"])
    expect(await raw(`GET /data?${query}`), query).toContain("<Code>InvalidArgument<");
  expect(await raw("GET /data?encoding-type=url&prefix=%01%2B%25%20%C3%A9")).toContain("<Prefix>%01%2B%25 é</Prefix>");
  expect(await raw("GET /data?trace=1")).toContain("<Key>d</Key>");
  expect(await raw("GET /data?lifecycle")).toContain("<Code>NotImplemented<");
});
