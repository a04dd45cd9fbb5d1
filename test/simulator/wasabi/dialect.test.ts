import { expect, onTestFinished, test } from "vitest";
import { startSimulator } from "../../../lib/testing/index.ts";
import { startDev } from "../../support/dev-server.ts";
import { s3Client } from "../../support/s3-client.ts";
import { outcome } from "../callers.ts";
import { Bucket } from "../harness.ts";
import { CUSTOMER_KEY, caller, element, md5, startWasabi } from "./harness.ts";

test("any response-* header is set, but none that frames the body", async () => {
  const { put, call, code } = await startWasabi();
  await put("a", "body");
  const { headers, text } = await call("GET a?response-X-Note=one%0D%0Ax-two:2", { "response-link": "<next>" });
  expect([headers["x-note"], headers.link, headers["x-two"], text]).toEqual([
    "one%0D%0Ax-two:2",
    "<next>",
    undefined,
    "body",
  ]);
  for (const name of ["Content-Length", "transfer-encoding", "content-range", "a%0Ab", ""])
    expect(await code(`GET a?response-${name}=1`)).toBe("InvalidArgument");
});

test("lock values may have any letter case", async () => {
  const { s3, put, code, versioning } = await startWasabi();
  await versioning();
  await s3.putObjectLockConfiguration({ Bucket, ObjectLockConfiguration: { ObjectLockEnabled: "Enabled" } });
  await put("a", "1");
  await code(
    "PUT a?retention",
    {},
    element("Retention", { Mode: "compliance", RetainUntilDate: "2999-01-01T00:00:00Z" }),
  );
  await code("PUT a?legal-hold", {}, element("LegalHold", { Status: "On" }));
  expect(await s3.headObject({ Bucket, Key: "a" })).toMatchObject({
    ObjectLockMode: "COMPLIANCE",
    ObjectLockLegalHoldStatus: "ON",
  });
});

test("MFA delete guards versions and the versioning state", async () => {
  const { s3, put, code, versioning } = await startWasabi();
  const MFA = "device 123456";
  const enable = { Bucket, VersioningConfiguration: { Status: "Enabled", MFADelete: "Enabled" } } as const;
  expect(await outcome(s3.putBucketVersioning(enable))).toBe("AccessDenied");
  await s3.putBucketVersioning({ ...enable, MFA });
  expect((await s3.getBucketVersioning({ Bucket })).MFADelete).toBe("Enabled");
  expect(await outcome(versioning("Suspended"))).toBe("AccessDenied");
  const [first, second] = [await put("a", "1"), await put("a", "2")];
  expect([await code("DELETE a"), await code(`DELETE a?versionId=${first.VersionId}`)]).toEqual(["ok", "AccessDenied"]);
  await s3.deleteObject({ Bucket, Key: "a", VersionId: first.VersionId, MFA });
  await code(`DELETE a?versionId=${second.VersionId}`, { "x-amz-security-token": "session" });
  expect((await s3.listObjectVersions({ Bucket })).Versions).toBeUndefined();
});

test("there is one storage class, and an ETag is always the MD5", async () => {
  const { s3, put, text } = await startWasabi();
  expect((await put("a", "1", { StorageClass: "GLACIER" })).ServerSideEncryption).toBeUndefined();
  expect((await s3.listObjectsV2({ Bucket })).Contents).toMatchObject([{ StorageClass: "STANDARD" }]);
  const etag = `"${md5("1").toString("hex")}"`;
  expect((await put("secret", "1", CUSTOMER_KEY)).ETag).toBe(etag);
  const copy = await s3.copyObject({ Bucket, Key: "copy", CopySource: "data/a", ...CUSTOMER_KEY });
  expect([copy.CopyObjectResult?.ETag, await text("copy", CUSTOMER_KEY)]).toEqual([etag, "1"]);
  expect(await outcome(s3.getObject({ Bucket, Key: "copy" }))).toBe("InvalidRequest");
});

test("what Wasabi lacks is refused, and changes nothing", async () => {
  const { s3, put, code, contents } = await startWasabi();
  await put("a", "1");
  const lines = `GET a?tagging,PUT a?tagging,DELETE a?tagging,POST a?restore,POST a?select,GET a?torrent,GET a?attributes,GET a?annotation,GET a?annotation&annotationName=n,PUT a?annotation&annotationName=n,DELETE a?annotation&annotationName=n,PUT b?renameObject,GET ?session,PUT ?encryption`;
  for (const line of lines.split(",")) expect(await code(line), line).toBe("NotImplemented");
  for (const more of [
    { Tagging: "a=b" },
    { ServerSideEncryption: "AES256" },
    { ServerSideEncryption: "aws:kms" },
    { IfNoneMatch: "*" },
    { IfMatch: "x" },
    { WriteOffsetBytes: 1 },
  ])
    expect(await outcome(put("a", "2", more))).toBe("NotImplemented");
  expect(await outcome(s3.deleteObjects({ Bucket, Delete: { Objects: [{ Key: "a", ETag: "*" }] } }))).toBe(
    "NotImplemented",
  );
  expect(await outcome(s3.createBucket({ Bucket: "fast--use1-az4--x-s3" }))).toBe("NotImplemented");
  expect(await contents()).toEqual({ a: "1" });
});

test("the AWS dialect refuses the extensions, and changes nothing", async () => {
  const { put, call, code, contents } = await startWasabi({ dialect: "aws" });
  await put("a", "1");
  for (const line of [
    "MOVE a",
    "PUT a?compose",
    "PUT a?append",
    "PUT a?compliance",
    "GET a?compliance",
    "PUT ?compliance",
    "GET ?compliance",
  ])
    expect(await code(line, { destination: "b" }), line).toBe("NotImplemented");
  expect(await code("GET a?response-x-note=1")).toBe("InvalidArgument");
  expect((await call("GET a", { "response-x-note": "1" })).headers).not.toHaveProperty("x-note");
  expect(await contents()).toEqual({ a: "1" });
});

test("a data folder works under either dialect", async () => {
  const aws = await startWasabi({ dialect: "aws" });
  await aws.put("cold", "1", { StorageClass: "GLACIER", ServerSideEncryption: "aws:kms", Tagging: "a=b" });
  await aws.close();
  const wasabi = await startWasabi({ dataDir: aws.dataDir });
  await wasabi.compose("both", ["cold", "cold"]);
  await wasabi.move("cold", "moved");
  expect(await wasabi.contents()).toEqual({ both: "11", moved: "1" });
  await wasabi.close();
  const again = await startWasabi({ dialect: "aws", dataDir: aws.dataDir });
  await again.s3.copyObject({ Bucket, Key: "copy", CopySource: "data/both" });
  expect(await again.text("copy")).toBe("11");
  expect(await again.s3.headObject({ Bucket, Key: "moved" })).toMatchObject({ StorageClass: "GLACIER", TagCount: 1 });
});

test("refract dev and startSimulator take a dialect", { timeout: 60_000 }, async () => {
  const dev = await startDev({ args: ["--dialect", "wasabi"] });
  onTestFinished(async () => void (await dev.stop()));
  const simulator = await startSimulator({ dialect: "wasabi" });
  onTestFinished(simulator.close);
  for (const { endpoint } of [dev, simulator]) {
    await s3Client(endpoint).createBucket({ Bucket });
    expect(await caller(endpoint).code("GET ?compliance")).toBe("ok");
  }
  await expect(startDev({ args: ["--dialect", "ceph"] })).rejects.toThrow("--dialect must be aws or wasabi");
});
