import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { outcome } from "../callers.ts";
import { Bucket } from "../harness.ts";
import { CUSTOMER_KEY, element, startWasabi, texts } from "./harness.ts";

const inDays = (days: number) => new Date(Date.now() + days * 86_400_000).toISOString().replace(/\.\d+/, "");

async function startCompliant(rules: object) {
  const wasabi = await startWasabi();
  const setBucket = (fields: object) =>
    wasabi.code("PUT ?compliance", {}, element("BucketComplianceConfiguration", { Status: "enabled", ...fields }));
  const setObject = (key: string, fields: object) =>
    wasabi.code(`PUT ${key}?compliance`, {}, element("ObjectComplianceConfiguration", fields));
  expect(await setBucket(rules)).toBe("ok");
  return { ...wasabi, setBucket, setObject };
}

test("retention stops a delete, an overwrite and a move, and only grows", async () => {
  const { s3, put, call, code, move, append, compose, contents, setObject, setBucket } = await startCompliant({
    RetentionDays: 2,
  });
  await put("a", "1");
  expect([await code("DELETE a"), await outcome(put("a", "2"))]).toEqual(["AccessDenied", "AccessDenied"]);
  for (const write of [append("a", "2"), compose("a", ["a", "a"])]) expect((await write).code).toBe("AccessDenied");
  expect((await s3.deleteObjects({ Bucket, Delete: { Objects: [{ Key: "a" }] } })).Errors).toHaveLength(1);
  expect(texts((await move("a", "b")).text, "Code")).toEqual(["AccessDenied"]);
  expect(await contents()).toEqual({ a: "1" });
  expect(await setObject("a", { RetentionTime: inDays(1) })).toBe("InvalidArgument");
  const RetentionTime = inDays(9);
  expect(await setObject("a", { RetentionTime })).toBe("ok");
  expect(await setObject("a", { RetentionTime: inDays(5) })).toBe("InvalidArgument");
  for (const listing of ["GET ?list-type=2", "GET ?versions", "GET "])
    expect((await call(listing)).text).toContain(
      element("Compliance", { RetentionTime, ConditionalHold: false, LegalHold: false }),
    );
  await setBucket({ Status: "disabled" });
  expect([await code("GET a?compliance"), await code("DELETE a")]).toEqual(["InvalidRequest", "ok"]);
});

test("a conditional hold ends once, and a legal hold comes and goes", async () => {
  const { put, code, setObject } = await startCompliant({ RetentionDays: 0, ConditionalHold: true });
  await put("a", "1");
  expect(await code("DELETE a")).toBe("AccessDenied");
  await setObject("a", { ConditionalHold: false, LegalHold: true });
  expect(await setObject("a", { ConditionalHold: true })).toBe("InvalidRequest");
  expect(await code("DELETE a")).toBe("AccessDenied");
  await setObject("a", { LegalHold: false });
  expect(await code("DELETE a")).toBe("ok");
});

test("with versioning, only the removal of a version is refused", async () => {
  const { put, code, versioning } = await startCompliant({ RetentionDays: 1 });
  await versioning();
  const { VersionId } = await put("a", "1");
  await put("a", "2");
  expect([await code("DELETE a"), await code(`DELETE a?versionId=${VersionId}`)]).toEqual(["ok", "AccessDenied"]);
});

test("only a single upload has a SHA-256", async () => {
  const { put, call, compose } = await startCompliant({ RetentionDays: 0 });
  await put("a", "1");
  await put("secret", "1", CUSTOMER_KEY);
  await compose("b", ["a"]);
  const hashes = ["a", "secret", "b"].map(async (key) => texts((await call(`GET ${key}?compliance`)).text, "SHA256"));
  const hash = createHash("sha256").update("1").digest("hex");
  expect(await Promise.all(hashes)).toEqual([[hash], [hash], []]);
});

test("locked settings cannot be reduced", async () => {
  const { call, setBucket } = await startCompliant({ RetentionDays: 2, LockTime: "now" });
  for (const fields of [{ Status: "disabled" }, { RetentionDays: 1 }, { RetentionDays: 2, LockTime: "off" }])
    expect(await setBucket(fields)).toBe("AccessDenied");
  expect(await setBucket({ RetentionDays: "soon" })).toBe("InvalidArgument");
  expect(await setBucket({ RetentionDays: 3, ConditionalHold: true })).toBe("ok");
  expect((await call("GET ?compliance")).text).toContain("<IsLocked>true</IsLocked><RetentionDays>3<");
});

test("DeleteAfterRetention removes what nothing holds any more", async () => {
  const { s3, put, blobs, setObject } = await startCompliant({
    RetentionDays: 0,
    ConditionalHold: true,
    DeleteAfterRetention: true,
  });
  await put("held", "1");
  await put("released", "2");
  await setObject("released", { ConditionalHold: false });
  const keys = async () => (await s3.listObjectsV2({ Bucket })).Contents?.map(({ Key }) => Key);
  await expect.poll(keys, { timeout: 10_000 }).toEqual(["held"]);
  await expect.poll(blobs).toHaveLength(1);
});
