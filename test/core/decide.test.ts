// What `decide` reads of the source, through the shipped annotation-policy and through the core.
import {
  DeleteObjectAnnotationCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectAnnotationCommand,
  PutObjectCommand,
} from "@aws-sdk/client-s3";
import { expect, onTestFinished, test } from "vitest";
import { Core } from "../../lib/core/core.ts";
import { defineTransform } from "../../lib/index.ts";
import { signedEndpoint } from "../../lib/s3/client/endpoint.ts";
import { S3Source } from "../../lib/storage/source/s3-source.ts";
import { startDev } from "../support/dev-server.ts";
import { serve } from "../support/http-server.ts";
import { ROOT, refract } from "../support/project.ts";
import { s3Client } from "../support/s3-client.ts";
import { startOrigin } from "./harness.ts";

const TEXT = "write to ana@example.org";
const REDACTED = "write to [EMAIL]";

test("annotation-policy follows the annotation from one request to the next, warm or not", async () => {
  const dev = await startDev();
  onTestFinished(() => dev.stop());
  const s3 = s3Client(dev.endpoint);
  const [source, served] = [
    { Bucket: "samples", Key: "a.txt" },
    { Bucket: "annotation-policy", Key: "a.txt" },
  ];
  const annotate = (AnnotationPayload) =>
    s3.send(new PutObjectAnnotationCommand({ ...source, AnnotationName: "access", AnnotationPayload }));
  const text = async (Range?) => (await s3.send(new GetObjectCommand({ ...served, Range }))).Body.transformToString();
  async function expectObject(expected) {
    expect([await text(), await text("bytes=-5")]).toEqual([expected, expected.slice(-5)]);
    const { ContentLength, ETag } = await s3.send(new HeadObjectCommand(served));
    const { Contents } = await s3.send(new ListObjectsV2Command({ Bucket: served.Bucket }));
    expect([ContentLength, Contents]).toMatchObject([expected.length, [{ Size: expected.length, ETag }]]);
  }

  await s3.send(new PutObjectCommand({ ...source, Body: TEXT }));
  await expectObject(REDACTED);
  for (const [access, expected] of [
    ["allow", TEXT],
    ["redact", REDACTED],
    ["\ufeffAllow\r\n", TEXT],
  ]) {
    await annotate(access);
    await expectObject(expected);
  }
  for (const access of ["deny", "alow"]) {
    await annotate(access);
    await expect(text()).rejects.toMatchObject({ name: "AccessDenied" });
    await expect(s3.send(new HeadObjectCommand(served))).rejects.toMatchObject({ $metadata: { httpStatusCode: 403 } });
  }
  await s3.send(new DeleteObjectAnnotationCommand({ ...source, AnnotationName: "access" }));
  await expectObject(REDACTED);
  await annotate("allow");
  await s3.send(new PutObjectCommand({ ...source, Body: TEXT }));
  await expectObject(REDACTED);
  await expect(s3.send(new GetObjectCommand({ ...served, Key: "none" }))).rejects.toMatchObject({ name: "NoSuchKey" });
});

test("refract run takes annotations", async () => {
  const run = (...flags) => refract(ROOT, ["run", "annotation-policy", "samples/samples/people.csv", ...flags]);
  const [plain, allowed] = await Promise.all([run(), run("--annotation", "access=allow")]);
  expect([plain.stdout.includes("@"), allowed.stdout.includes("@")]).toEqual([false, true]);
});

/** Keeps what `ask` learnt. */
function asking(ask, reads = ["annotations", "attributes"]) {
  const answers = [];
  return {
    answers,
    transform: defineTransform({
      name: "asking",
      reads,
      decide: async (request) => void answers.push(await ask(request)),
    }),
  };
}

test("attributes describe the source", async () => {
  const { put, instance } = await startOrigin();
  const { ETag, ChecksumSHA256 } = await put("k", TEXT, {
    ChecksumAlgorithm: "SHA256",
    StorageClass: "STANDARD_IA",
    Metadata: { team: "a" },
  });
  const { transform, answers } = asking((request) => request.attributes());
  await instance(transform).get("k");
  expect(answers).toMatchObject([
    {
      size: TEXT.length,
      etag: ETag,
      storageClass: "STANDARD_IA",
      headers: { metadata: { team: "a" } },
      checksum: { algorithm: "SHA256", value: ChecksumSHA256 },
    },
  ]);
});

test("an object that is replaced after decide has asked about it is not served", async () => {
  const { put, instance } = await startOrigin();
  await put("k", "public");
  const { transform } = asking((request) => request.annotation("access").then(() => put("k", "secret")));
  await expect(instance(transform).get("k")).rejects.toMatchObject({ status: 503 });
});

test("a read that the transform did not declare fails, and names the fix", async () => {
  const { put, instance } = await startOrigin();
  await put("k", TEXT);
  const { transform } = asking((request) => request.annotation("access"), ["attributes"]);
  await expect(instance(transform).head("k")).rejects.toThrow('Add reads: ["annotations"]');
});

const FORGED = `<ListObjectAnnotationsOutput><Annotations><AnnotationEntry><AnnotationName>access</AnnotationName></AnnotationEntry></Annotations></ListObjectAnnotationsOutput>`;

test.each([
  ["ignores the query", 200, [[undefined, undefined]]],
  ["has no such operation", 501, [[undefined, undefined]]],
  ["refuses the function", 403, []],
  ["fails", 500, []],
])("a store that %s never yields an annotation", async (_, status, expected) => {
  const origin = await serve((request, response) => {
    const headers = { etag: '"e"', "content-length": FORGED.length };
    response.writeHead(request.url.includes("?") ? status : 200, headers).end(FORGED);
  });
  const credentials = async () => ({ accessKeyId: "test", secretAccessKey: "test" });
  const source = new S3Source("b", signedEndpoint("b", { endpoint: origin, region: "us-east-1", credentials }));
  const { transform, answers } = asking(async (request) => [
    await request.annotation("access"),
    (await request.attributes()).checksum,
  ]);
  const request = {
    source,
    key: "k",
    caller: { name: "a" },
    headers: {},
    query: {},
    payload: "",
    deadline: Date.now() + 10_000,
  };
  const outcome = await new Core(transform).head(request).catch((error) => error);
  expect([outcome.status, answers]).toEqual([expected.length ? 200 : status, expected]);
});
