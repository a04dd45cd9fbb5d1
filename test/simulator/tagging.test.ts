import { DeleteObjectTaggingCommand, GetObjectTaggingCommand, PutObjectTaggingCommand } from "@aws-sdk/client-s3";
import { expect, test } from "vitest";
import { Bucket, start } from "./harness.ts";

const at = { Bucket, Key: "k" };

test("tags change without changing the object, and a bad request leaves them", async () => {
  const { s3, put, get, raw } = await start();
  const tags = async () => (await s3.send(new GetObjectTaggingCommand(at))).TagSet;
  const { ETag } = await put("k", "x", { Tagging: "b=%C3%A9&a" });
  expect(await tags()).toEqual([
    { Key: "a", Value: "" },
    { Key: "b", Value: "é" },
  ]);
  const TagSet = [{ Key: "007", Value: " a=b " }];
  await s3.send(new PutObjectTaggingCommand({ ...at, Tagging: { TagSet } }));
  for (const body of ["", "<Tagging/>", "<Tagging><TagSet><Tag><Key>a</Key></Tag></TagSet></Tagging>"])
    expect(await raw("PUT /data/k?tagging", {}, body)).toContain("MalformedXML");
  const wrongChecksum = { "x-amz-checksum-crc32": "AAAAAQ==" };
  expect(await raw("PUT /data/k?tagging", wrongChecksum, "<Tagging><TagSet/></Tagging>")).toContain("BadDigest");
  expect(await tags()).toEqual(TagSet);
  expect(await get("k")).toMatchObject({ ETag, TagCount: 1 });
  await s3.send(new DeleteObjectTaggingCommand(at));
  expect(await tags()).toEqual([]);
});
