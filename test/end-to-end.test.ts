// The shipped functions, built and run by the real command, read with the JS SDK.
import { gzipSync } from "node:zlib";
import {
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsCommand,
  ListObjectsV2Command,
  PutObjectCommand,
} from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { afterAll, beforeAll, expect, test } from "vitest";
import { logBytes } from "./support/bytes.ts";
import { startDev } from "./support/dev-server.ts";
import { s3Client } from "./support/s3-client.ts";

let dev;
let s3;
const hundred = logBytes(100);
const put = (Key, Body, extra = {}) => s3.send(new PutObjectCommand({ Bucket: "samples", Key, Body, ...extra }));
const head = (Key, extra = {}) => s3.send(new HeadObjectCommand({ Bucket: "decompress", Key, ...extra }));
async function get(Key, extra = {}) {
  const response = await s3.send(new GetObjectCommand({ Bucket: "decompress", Key, ...extra }));
  return {
    ...response,
    status: response.$metadata.httpStatusCode,
    body: Buffer.from(await response.Body.transformToByteArray()),
  };
}
const signedUrl = (Key) => getSignedUrl(s3, new GetObjectCommand({ Bucket: "decompress", Key }));

beforeAll(async () => {
  dev = await startDev();
  s3 = s3Client(dev.endpoint);
  await put("100.log.gz", gzipSync(hundred), { ChecksumAlgorithm: "SHA256" });
});
afterAll(() => dev.stop());

test("GET, HEAD and List describe the output", async () => {
  const log = logBytes(3_000_000);
  const source = await put("big/app.log.gz", gzipSync(log), { ContentType: "application/gzip" });
  const { body, ETag, ContentType } = await get("big/app.log.gz");
  expect(body.equals(log)).toBe(true);
  expect(ETag).toMatch(/^"[0-9a-f]{32}-1"$/);
  expect(ETag).not.toContain(source.ETag.slice(1, -1));
  expect(ContentType).toMatch(/^text\/plain/);
  expect(await head("big/app.log.gz")).toMatchObject({ ContentLength: log.length, ETag, ContentType });
  for (const List of [ListObjectsCommand, ListObjectsV2Command]) {
    const { Contents } = await s3.send(new List({ Bucket: "decompress", Prefix: "big/" }));
    expect(Contents).toMatchObject([{ Key: "big/app.log.gz", Size: log.length, ETag }]);
  }
});

test("ranges select from the output, and carry no whole-object checksum", async () => {
  const part = await get("100.log.gz", { Range: "bytes=10-19" });
  expect(part).toMatchObject({ status: 206, ContentRange: "bytes 10-19/100", body: hundred.subarray(10, 20) });
  expect(Object.keys(part).filter((name) => name.startsWith("Checksum") && part[name])).toEqual([]);
  expect(await get("100.log.gz", { Range: "bytes=-500" })).toMatchObject({ status: 206, body: hundred });
  for (const Range of ["bytes=100-", "bytes=200-300"])
    await expect(get("100.log.gz", { Range })).rejects.toMatchObject({ name: "InvalidRange" });
  const byQuery = await fetch(`${await signedUrl("100.log.gz")}&Range=bytes%3D0-4`);
  expect([byQuery.status, await byQuery.text()]).toEqual([206, hundred.toString("utf8", 0, 5)]);
});

test.each(["decompress", "forward-headers"])("%s forwards descriptive headers and metadata", async (Bucket) => {
  const described = { CacheControl: "max-age=5", ContentLanguage: "pl", ContentType: "application/json" };
  await fetch(`${dev.endpoint}/samples/described`, {
    method: "PUT",
    body: gzipSync("{}"),
    headers: {
      "cache-control": "max-age=5",
      "content-language": "pl",
      "content-type": "application/json",
      "content-encoding": "gzip",
      expires: "0",
      "x-amz-meta-owner": "ana",
      "x-amz-meta-empty": "",
      "x-amz-meta-city": Buffer.from("Łódź").toString("latin1"),
    },
  });
  const response = await get("described", { Bucket });
  expect(response).toMatchObject({
    ...described,
    ExpiresString: "0",
    Metadata: { owner: "ana", city: "=?UTF-8?B?xYHDs2TFug==?=" },
  });
  expect([response.ContentEncoding, response.body]).toEqual(
    Bucket === "decompress" ? [undefined, Buffer.from("{}")] : ["gzip", gzipSync("{}")],
  );
  expect(await head("described", { Bucket })).toMatchObject(described);
});

test("the six overrides work, and another is refused", async () => {
  const wanted = {
    CacheControl: "no-cache",
    ContentDisposition: 'attachment; filename="a&b c.txt"',
    ContentEncoding: "identity",
    ContentLanguage: "fr",
    ContentType: "text/x+y",
  };
  const overrides = Object.fromEntries(Object.entries(wanted).map(([name, value]) => [`Response${name}`, value]));
  expect(await get("100.log.gz", { ...overrides, ResponseExpires: new Date(0) })).toMatchObject({
    ...wanted,
    Expires: new Date(0),
  });
  const refused = await fetch(`${await signedUrl("100.log.gz")}&response-etag=x`);
  expect([refused.status, await refused.text()]).toEqual([
    400,
    expect.stringContaining("<Code>InvalidArgument</Code>"),
  ]);
});

test("errors keep their code and cause", async () => {
  await expect(get("missing")).rejects.toMatchObject({ name: "NoSuchKey", $metadata: { httpStatusCode: 404 } });
  await expect(head("missing")).rejects.toMatchObject({ $metadata: { httpStatusCode: 404 } });
  await put("cut.gz", gzipSync(hundred).subarray(0, 30));
  await expect(get("cut.gz")).rejects.toThrow(/gzip.*truncated/);
});

test.each([undefined, "url"])("odd keys round-trip, one a page (encoding %s)", async (EncodingType) => {
  const keys = ["a+b", "a b", "100%.csv", "TRUE", "007", "a/../b", "a//b", "q?x#y", "é", "<&>"].map(
    (key) => `odd/${key}`,
  );
  for (const key of keys) await put(key, gzipSync(key));
  const seen = [];
  let ContinuationToken;
  do {
    const page = await s3.send(
      new ListObjectsV2Command({ Bucket: "decompress", Prefix: "odd/", MaxKeys: 1, EncodingType, ContinuationToken }),
    );
    for (const { Key, Size } of page.Contents) {
      const key = EncodingType ? decodeURIComponent(Key.replaceAll("+", " ")) : Key;
      expect([(await get(key)).body.toString(), Size]).toEqual([key, Buffer.byteLength(key)]);
      seen.push(key);
    }
    ContinuationToken = page.NextContinuationToken;
  } while (ContinuationToken);
  expect(seen.sort()).toEqual(keys.sort());
});
