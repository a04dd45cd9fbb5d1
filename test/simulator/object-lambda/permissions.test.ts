import { join } from "node:path";
import { GetObjectCommand } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { afterAll, beforeAll, expect, test } from "vitest";
import type { Simulator } from "../../../lib/simulator/options.ts";
import { startSimulator } from "../../../lib/simulator/simulator.ts";
import { admin, clientOf, outcome, status, user } from "../callers.ts";
import { accessPoint, bundlePlainHandler, scratchDir } from "./harness.ts";

const dir = scratchDir();
const Key = "a.txt";
let simulator: Simulator;
const as = (name: string) => clientOf(simulator.endpoint, name);

beforeAll(async () => {
  const cacheBucket = { bucket: "kept", prefix: "mine/" };
  const role = {
    source: [
      "s3:GetObjectVersion",
      "s3:GetObjectVersionAttributes",
      "s3:GetObjectVersionAnnotation",
      "s3:ListObjectAnnotations",
    ],
  };
  simulator = await startSimulator({
    dataDir: join(dir, "data"),
    port: 0,
    accessPoints: [accessPoint("plain", await bundlePlainHandler(dir), { cacheBucket, role })],
    users: [
      admin,
      user("analyst", { allow: ["plain", "own"] }),
      user("reader", { grants: { plain: ["read"] } }),
      user("writer", { allow: ["plain"], grants: { source: ["write"] } }),
    ],
    anonymous: { source: ["list"] },
  });
  await as("test").createBucket({ Bucket: "own" });
  await as("test").putObject({ Bucket: "kept", Key, Body: "another's" });
  await as("test").putObject({ Bucket: "source", Key, Body: "original" });
  await as("test").putObjectAnnotation({ Bucket: "source", Key, AnnotationName: "a", AnnotationPayload: "x" });
});
afterAll(() => simulator?.close());

async function ask(name: string, key: string, query: Record<string, string>) {
  const command = new GetObjectCommand({ Bucket: "plain", Key: key });
  const addQuery = (next) => (args) => {
    Object.assign(args.request.query, query);
    return next(args);
  };
  command.middlewareStack.add(addQuery, { step: "build" });
  return (await fetch(await getSignedUrl(as(name), command))).json();
}

test.each(["plain", "source"])("an access point's user learns nothing of the original from %s", async (Bucket) => {
  const s3 = as("analyst");
  const { UploadId } = await s3.createMultipartUpload({ Bucket: "own", Key });
  const copy = { Bucket: "own", Key, CopySource: `${Bucket}/${Key}` };
  const reads = [
    s3.getObjectAttributes({ Bucket, Key, ObjectAttributes: ["ObjectSize"] }),
    s3.getObjectAnnotation({ Bucket, Key, AnnotationName: "a" }),
    s3.listObjectAnnotations({ Bucket, Key }),
    s3.getObjectTagging({ Bucket, Key }),
    s3.getObjectAcl({ Bucket, Key }),
    s3.listObjectVersions({ Bucket }),
    s3.listMultipartUploads({ Bucket }),
    s3.deleteObject({ Bucket, Key }),
  ];
  expect(await Promise.all(reads.map(outcome))).toEqual(reads.map(() => "AccessDenied"));
  const copies = [s3.copyObject(copy), s3.uploadPartCopy({ ...copy, UploadId, PartNumber: 1 })];
  const refusal = Bucket === "plain" ? "InvalidRequest" : "AccessDenied";
  expect(await Promise.all(copies.map(outcome))).toEqual([refusal, refusal]);
});

test("grants on an access point hold there and at inputS3Url", async () => {
  expect(await ask("reader", Key, { do: "status" })).toBe(200);
  expect(await ask("reader", "none", { do: "status" })).toBe(403);
  expect(await ask("analyst", "none", { do: "status" })).toBe(404);
  expect(await outcome(as("reader").listObjectsV2({ Bucket: "plain" }))).toBe("AccessDenied");
  expect(await outcome(as("reader").getObject({ Bucket: "plain", Key, VersionId: "null" }))).toBe("AccessDenied");
});

test("a write needs the caller's own right, and an unsigned request is refused", async () => {
  const put = (name: string) => outcome(as(name).putObject({ Bucket: "plain", Key: "new", Body: "x" }));
  expect([await put("analyst"), await put("writer")]).toEqual(["AccessDenied", "ok"]);
  expect([await status(`${simulator.endpoint}/source`), await status(`${simulator.endpoint}/plain`)]).toEqual([
    200, 403,
  ]);
});

test.each([
  ["GetObjectAttributes", { ObjectAttributes: ["ETag"], VersionId: "null" }, "ok"],
  ["GetObjectAnnotation", { AnnotationName: "a", VersionId: "null" }, "ok"],
  ["ListObjectAnnotations", {}, "ok"],
  ["GetObjectAnnotation", { AnnotationName: "a" }, "AccessDenied"],
  ["PutObjectAnnotation", { AnnotationName: "a", AnnotationPayload: "y" }, "AccessDenied"],
  ["CopyObject", { Bucket: "kept", Key: "mine/a", CopySource: `kept/${Key}` }, "AccessDenied"],
])("the role's %s", async (command, input, expected) => {
  const given = JSON.stringify({ command, input, bucket: "source", pathStyle: true });
  expect(await ask("reader", Key, { do: "role", with: given })).toBe(expected);
});
