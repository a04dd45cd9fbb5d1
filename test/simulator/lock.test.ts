import {
  CreateBucketCommand,
  DeleteObjectCommand,
  GetObjectLegalHoldCommand,
  GetObjectRetentionCommand,
  PutObjectLegalHoldCommand,
  PutObjectLockConfigurationCommand,
  PutObjectRetentionCommand,
} from "@aws-sdk/client-s3";
import { expect, test } from "vitest";
import { skipAhead } from "../support/clock.ts";
import { s3Client } from "../support/s3-client.ts";
import { start } from "./harness.ts";

const Bucket = "locked";
const denied = { name: "AccessDenied" };

async function locking(options = {}) {
  const simulator = await start(options);
  await simulator.s3.send(new CreateBucketCommand({ Bucket, ObjectLockEnabledForBucket: true }));
  const { VersionId } = await simulator.put("k", "x", { Bucket });
  return { ...simulator, at: { Bucket, Key: "k", VersionId } };
}

test("default retention covers only later versions, and guards their annotations", async () => {
  const { s3, at, put, get, raw } = await locking();
  const Rule = { DefaultRetention: { Mode: "GOVERNANCE", Years: 1 } } as const;
  await s3.send(
    new PutObjectLockConfigurationCommand({ Bucket, ObjectLockConfiguration: { ObjectLockEnabled: "Enabled", Rule } }),
  );
  await expect(s3.send(new GetObjectRetentionCommand(at))).rejects.toMatchObject({
    name: "NoSuchObjectLockConfiguration",
  });
  expect(await raw("PUT /locked/k", {}, "no digest")).toContain("Content-MD5");
  await put("k", "y", { Bucket });
  const { ObjectLockRetainUntilDate } = await get("k", { Bucket });
  expect((Number(ObjectLockRetainUntilDate) - Date.now()) / 86_400_000).toBeGreaterThan(364);
  const annotation = "/locked/k?annotation&annotationName=a";
  expect(await raw(`PUT ${annotation}`, {}, "x")).toContain("200 OK");
  expect(await raw(`DELETE ${annotation}`)).toContain("AccessDenied");
  expect(await raw(`DELETE ${annotation}`, { "x-amz-bypass-governance-retention": "true" })).toContain("204 No");
});

test("a legal hold outlasts a retention that has run out", async () => {
  const { s3, at } = await locking();
  const hold = (Status: "ON" | "OFF") => s3.send(new PutObjectLegalHoldCommand({ ...at, LegalHold: { Status } }));
  const RetainUntilDate = new Date(Date.now() + 60_000);
  await s3.send(new PutObjectRetentionCommand({ ...at, Retention: { Mode: "COMPLIANCE", RetainUntilDate } }));
  await hold("ON");
  skipAhead(61_000);
  expect((await s3.send(new GetObjectLegalHoldCommand(at))).LegalHold).toEqual({ Status: "ON" });
  await expect(s3.send(new DeleteObjectCommand(at))).rejects.toMatchObject(denied);
  await hold("OFF");
  await s3.send(new DeleteObjectCommand(at));
});

test("malformed locks are refused", async () => {
  const { raw } = await locking();
  const retention = (mode: string, date: string) =>
    `<Retention><Mode>${mode}</Mode><RetainUntilDate>${date}</RetainUntilDate></Retention>`;
  for (const [target, body] of [
    ["/k?retention", ""],
    ["/k?retention", retention("governance", "2999-01-01T00:00:00Z")],
    ["/k?retention", retention("GOVERNANCE", "2999-02-30T00:00:00Z")],
    ["/k?legal-hold", "<LegalHold><Status>on</Status></LegalHold>"],
    [
      "?object-lock",
      "<ObjectLockConfiguration><ObjectLockEnabled>Disabled</ObjectLockEnabled></ObjectLockConfiguration>",
    ],
  ])
    expect(await raw(`PUT /locked${target}`, {}, body)).toContain("MalformedXML");
  expect(await raw("PUT /locked/k?retention", {}, "<Retention><EventHold>ON</EventHold></Retention>")).toContain(
    "NotImplemented",
  );
  expect(await raw("PUT /locked/k", { "x-amz-object-lock-event-hold": "ON" })).toContain("NotImplemented");
  expect(await raw("PUT /locked/k", { "x-amz-object-lock-legal-hold": "yes" })).toContain("InvalidArgument");
});

test("the right to write is no right to bypass governance", async () => {
  const secretAccessKey = "test";
  const { endpoint, put, s3 } = await locking({
    users: [
      { name: "admin", accessKeyId: "test", secretAccessKey, allow: ["*"] },
      { name: "writer", accessKeyId: "writer", secretAccessKey, grants: { [Bucket]: ["write"] } },
    ],
  });
  const lock = { ObjectLockMode: "GOVERNANCE", ObjectLockRetainUntilDate: new Date("2999-01-01") };
  const { VersionId } = await put("k", "x", { Bucket, ...lock });
  const deletion = { Bucket, Key: "k", VersionId, BypassGovernanceRetention: true };
  const writer = s3Client(endpoint, { credentials: { accessKeyId: "writer", secretAccessKey } });
  await expect(writer.send(new DeleteObjectCommand(deletion))).rejects.toThrow("protected by object lock");
  await s3.send(new DeleteObjectCommand(deletion));
});
