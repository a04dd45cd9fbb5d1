import * as sdk from "@aws-sdk/client-s3";
import { expect, test } from "vitest";
import { s3Client } from "../support/s3-client.ts";
import { start } from "./harness.ts";

const create = (Bucket: string, more = {}) => new sdk.CreateBucketCommand({ Bucket, ...more });
const inRegion = (LocationConstraint: string) => ({ CreateBucketConfiguration: { LocationConstraint } });

test("names that S3 refuses are refused", async () => {
  const { raw } = await start();
  for (const name of ["ab", "a".repeat(64), "Abc", "a_b", "a..b", "-ab", "ab-", "10.0.0.1", "xn--ab", "ab-s3alias"])
    expect(await raw(`PUT /${name}`), name).toContain("<Code>InvalidBucketName<");
  for (const name of ["a.1", "a".repeat(63)]) expect(await raw(`PUT /${name}`)).toMatch(/^HTTP\/1.1 200/);
});

test("a bucket keeps its region, and only us-east-1 lets it be created again", async () => {
  const { s3, put, text } = await start();
  await s3.send(create("far", inRegion("EU")));
  expect((await s3.send(new sdk.GetBucketLocationCommand({ Bucket: "far" }))).LocationConstraint).toBe("EU");
  expect((await s3.send(new sdk.HeadBucketCommand({ Bucket: "far" }))).BucketRegion).toBe("eu-west-1");
  for (const again of [create("far", inRegion("EU")), create("data", { ObjectLockEnabledForBucket: true })])
    await expect(s3.send(again)).rejects.toMatchObject({ name: "BucketAlreadyOwnedByYou" });
  for (const region of ["us-east-1", "moon"])
    await expect(s3.send(create("bad", inRegion(region)))).rejects.toMatchObject({ name: "InvalidLocationConstraint" });
  await put("k", "kept");
  await s3.send(create("data"));
  expect(await text("k")).toBe("kept");
});

test("ListBuckets pages, and filters by prefix and region", async () => {
  const { s3 } = await start();
  for (const name of ["log-a", "log-c"]) await s3.send(create(name));
  await s3.send(create("log-b", inRegion("us-west-2")));
  const pages = [];
  for await (const page of sdk.paginateListBuckets({ client: s3, pageSize: 2 }, { Prefix: "log" }))
    pages.push(page.Buckets?.map(({ Name }) => Name));
  expect(pages).toEqual([["log-a", "log-b"], ["log-c"]]);
  const list = (input: sdk.ListBucketsCommandInput) => s3.send(new sdk.ListBucketsCommand(input));
  expect((await list({ BucketRegion: "us-west-2" })).Buckets).toMatchObject([
    { Name: "log-b", BucketRegion: "us-west-2" },
  ]);
  for (const input of [{ MaxBuckets: 0 }, { MaxBuckets: 10_001 }, { ContinuationToken: "nonsense" }])
    await expect(list(input)).rejects.toMatchObject({ name: "InvalidArgument" });
});

test("a user sees only their buckets, and DeleteObjects checks their right to each key", async () => {
  const reader = { accessKeyId: "reader", secretAccessKey: "secret" };
  const { s3, endpoint, put, text } = await start({
    users: [
      { name: "owner", accessKeyId: "test", secretAccessKey: "test", allow: ["*"] },
      { name: "reader", ...reader, grants: { data: ["read", "list"] } },
    ],
  });
  await s3.send(create("hidden"));
  await put("k", "kept");
  const asReader = s3Client(endpoint, { credentials: reader });
  expect((await asReader.send(new sdk.ListBucketsCommand())).Buckets).toMatchObject([{ Name: "data" }]);
  const Objects = [{ Key: "k" }, { Key: "k", VersionId: "null" }];
  const { Errors } = await asReader.send(new sdk.DeleteObjectsCommand({ Bucket: "data", Delete: { Objects } }));
  expect(Errors).toMatchObject([{ Code: "AccessDenied" }, { Code: "AccessDenied" }]);
  expect(await text("k")).toBe("kept");
});
