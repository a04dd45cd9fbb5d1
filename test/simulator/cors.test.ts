import {
  DeleteBucketCorsCommand,
  GetBucketCorsCommand,
  PutBucketCorsCommand,
  PutObjectCommand,
} from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { expect, test } from "vitest";
import { Bucket, start } from "./harness.ts";

const users = [{ name: "ana", accessKeyId: "test", secretAccessKey: "test", allow: [Bucket] }];
const origin = "https://app.example.test";
const rule = {
  AllowedOrigins: ["https://*.example.test"],
  AllowedMethods: ["PUT"],
  AllowedHeaders: ["Content-*"],
  ExposeHeaders: ["ETag"],
  MaxAgeSeconds: 60,
};

test("a page may use a presigned URL only as the bucket's rules allow", async () => {
  const { s3, endpoint } = await start({ users });
  const configure = (changes = {}) =>
    s3.send(new PutBucketCorsCommand({ Bucket, CORSConfiguration: { CORSRules: [{ ...rule, ...changes }] } }));
  const url = await getSignedUrl(s3, new PutObjectCommand({ Bucket, Key: "k" }));
  const preflight = (changes = {}) =>
    fetch(url, {
      method: "OPTIONS",
      headers: {
        origin,
        "access-control-request-method": "PUT",
        "access-control-request-headers": "content-type",
        ...changes,
      },
    });
  expect((await preflight()).status).toBe(403);

  await configure();
  for (const bad of [{ AllowedMethods: ["PATCH"] }, { AllowedOrigins: ["*.*"] }, { ExposeHeaders: ["a\r\nb: c"] }])
    await expect(configure(bad)).rejects.toMatchObject({ name: "InvalidRequest" });
  expect((await s3.send(new GetBucketCorsCommand({ Bucket }))).CORSRules).toEqual([rule]);
  expect(Object.fromEntries((await preflight()).headers)).toMatchObject({
    "access-control-allow-origin": origin,
    "access-control-allow-methods": "PUT",
    "access-control-allow-headers": "content-type",
    "access-control-max-age": "60",
  });
  for (const other of [
    { origin: "https://example.test" },
    { "access-control-request-method": "GET" },
    { "access-control-request-headers": "content-type, x-other" },
  ])
    expect((await preflight(other)).status).toBe(403);

  const upload = { method: "PUT", headers: { origin }, body: "x" };
  const [signed, unsigned] = [await fetch(url, upload), await fetch(`${endpoint}/data/k`, upload)];
  expect([signed.status, signed.headers.get("access-control-expose-headers")]).toEqual([200, "ETag"]);
  expect([unsigned.status, unsigned.headers.get("access-control-allow-origin")]).toEqual([403, origin]);

  await s3.send(new DeleteBucketCorsCommand({ Bucket }));
  await expect(s3.send(new GetBucketCorsCommand({ Bucket }))).rejects.toMatchObject({
    name: "NoSuchCORSConfiguration",
  });
});
