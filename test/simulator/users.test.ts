import { GetObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { expect, test } from "vitest";
import { s3Client } from "../support/s3-client.ts";
import { Bucket, start } from "./harness.ts";

const users = [{ name: "ana", accessKeyId: "test", secretAccessKey: "test", allow: [Bucket] }];
const object = { Bucket, Key: "a b+é\n" };

test("users need the right key, secret, clock and grant", async () => {
  const { endpoint, put, get, raw } = await start({ users });
  await put(object.Key, "x");
  const refusal = (overrides = {}) =>
    s3Client(endpoint, overrides)
      .send(new GetObjectCommand(object))
      .catch((error) => error.name);
  expect(await refusal({ credentials: { accessKeyId: "other", secretAccessKey: "test" } })).toBe("InvalidAccessKeyId");
  expect(await refusal({ credentials: { accessKeyId: "test", secretAccessKey: "no" } })).toBe("SignatureDoesNotMatch");
  expect(await refusal({ systemClockOffset: 3_600_000 })).toBe("RequestTimeTooSkewed");
  await expect(get("k", { Bucket: "other" })).rejects.toMatchObject({ name: "NoSuchBucket" });
  expect(await raw("GET /data/k")).toContain("AccessDenied");
  expect(await raw("GET /_refract/health")).toMatch(/^HTTP\/1.1 200/);
});

test("a presigned URL covers one method until it expires, and stays out of the log", async () => {
  const lines: string[] = [];
  const { s3 } = await start({ users, log: (line) => lines.push(line) });
  const upload = await getSignedUrl(s3, new PutObjectCommand({ ...object, Metadata: { a: "b" } }));
  expect((await fetch(upload, { method: "PUT", body: "hello" })).status).toBe(200);
  const url = await getSignedUrl(s3, new GetObjectCommand(object));
  const answer = await fetch(url);
  expect([await answer.text(), answer.headers.get("x-amz-meta-a")]).toEqual(["hello", "b"]);
  expect((await fetch(url, { method: "HEAD" })).status).toBe(403);
  const old = await getSignedUrl(s3, new GetObjectCommand(object), {
    expiresIn: 1,
    signingDate: new Date(Date.now() - 5000),
  });
  expect(await (await fetch(old)).text()).toContain("Request has expired");
  await expect.poll(() => lines.at(-1)).toMatch(/^GET data\/a b\+é\\u000a 403 AccessDenied \d+ B \d+ ms$/);
});
