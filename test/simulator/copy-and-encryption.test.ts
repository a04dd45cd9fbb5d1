import { createHash, randomBytes } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import {
  CopyObjectCommand,
  GetObjectAnnotationCommand,
  PutObjectAnnotationCommand,
  RestoreObjectCommand,
} from "@aws-sdk/client-s3";
import { expect, onTestFinished, test, vi } from "vitest";
import { Bucket, start } from "./harness.ts";

const SSE = "x-amz-server-side-encryption";
const secret = randomBytes(32);
const KEY = {
  SSECustomerAlgorithm: "AES256",
  SSECustomerKey: secret.toString("base64"),
  SSECustomerKeyMD5: createHash("md5").update(secret).digest("base64"),
};
const keyHeaders = {
  [`${SSE}-customer-algorithm`]: "AES256",
  [`${SSE}-customer-key`]: KEY.SSECustomerKey,
  [`${SSE}-customer-key-md5`]: KEY.SSECustomerKeyMD5,
};
const copy = (Key: string, more = {}) => new CopyObjectCommand({ Bucket, Key, CopySource: "data/k", ...more });

test("SSE-C keeps neither the text nor the key on disk, and serves any range", async () => {
  const { put, text, dataDir } = await start();
  const body = "confidential ".repeat(90_000);
  await put("k", body, KEY);
  for (const [first, last] of [
    [0, 0],
    [15, 16],
    [16, 47],
    [7, 1_100_000],
  ] as const)
    expect(await text("k", { ...KEY, Range: `bytes=${first}-${last}` })).toBe(body.slice(first, last + 1));
  const files = readdirSync(dataDir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const disk = Buffer.concat(files.map((file) => readFileSync(join(file.parentPath, file.name))));
  expect(disk.length).toBeGreaterThan(body.length);
  for (const hidden of ["confidential", secret, secret.toString("hex"), KEY.SSECustomerKey, KEY.SSECustomerKeyMD5])
    expect(disk.includes(hidden)).toBe(false);
});

test("a refused request names its cause and changes nothing", async () => {
  const { put, raw, text } = await start();
  await put("k", "old");
  await put("j", "other");
  const refusals: [string, string, Record<string, string>][] = [
    ["InvalidArgument", "PUT /data/k", { [`${SSE}-customer-algorithm`]: "AES256" }],
    ["InvalidArgument", "PUT /data/k", { ...keyHeaders, [`${SSE}-customer-key-md5`]: "AAAA" }],
    ["InvalidArgument", "PUT /data/k", { ...keyHeaders, [`${SSE}-customer-key`]: "AAAA" }],
    ["InvalidEncryptionAlgorithmError", "PUT /data/k", { ...keyHeaders, [`${SSE}-customer-algorithm`]: "DES" }],
    ["InvalidArgument", "PUT /data/k", { ...keyHeaders, [SSE]: "AES256" }],
    ["InvalidArgument", "PUT /data/k", { [SSE]: "aes:kms" }],
    ["InvalidArgument", "PUT /data/k", { [`${SSE}-aws-kms-key-id`]: "mine" }],
    ["InvalidArgument", "GET /data/k", { [SSE]: "AES256" }],
    ["InvalidRequest", "GET /data/k", keyHeaders],
    ["InvalidRequest", "GET /data/k?response-content-type=text/html", {}],
    ["InvalidStorageClass", "PUT /data/k", { "x-amz-storage-class": "COLD" }],
    ["InvalidRedirectLocation", "PUT /data/k", { "x-amz-website-redirect-location": "x" }],
    ["InvalidRequest", "PUT /data/k", { "x-amz-sdk-checksum-algorithm": "SHA1" }],
    ["InvalidArgument", "PUT /data/k", { "x-amz-copy-source": "data" }],
    ["InvalidArgument", "PUT /data/k", { "x-amz-copy-source": "data/%zz" }],
    ["InvalidArgument", "PUT /data/k", { "x-amz-copy-source": "data/j?versionId=" }],
    ["InvalidArgument", "PUT /data/k", { "x-amz-copy-source": "data/j", "x-amz-metadata-directive": "MOVE" }],
    [
      "InvalidRequest",
      "PUT /data/k",
      { "x-amz-copy-source": "arn:aws:s3-object-lambda:us-east-1:0:accesspoint/a/object/j" },
    ],
    ["NoSuchBucket", "PUT /data/k", { "x-amz-copy-source": "none/j" }],
    ["NoSuchKey", "PUT /data/k?x-amz-copy-source=data/none", {}],
    ["PreconditionFailed", "PUT /data/k", { "x-amz-copy-source": "data/j", "if-none-match": "*" }],
  ];
  for (const [code, line, headers] of refusals)
    expect(await raw(line, headers), JSON.stringify([line, headers])).toContain(`<Code>${code}</Code>`);
  expect(await text("k")).toBe("old");
});

test("a copy shares its source's file, and outlives it", async () => {
  const { s3, put, text, blobs } = await start();
  await put("k", "old");
  await s3.send(copy("j"));
  expect(blobs()).toHaveLength(1);
  await put("k", "new");
  expect(await text("j")).toBe("old");
});

test.each([{ MetadataDirective: "REPLACE" }, { ChecksumAlgorithm: "SHA1" }])(
  "a copy onto itself keeps its bytes and annotations: %o",
  async (change) => {
    const { s3, put, text, blobs } = await start();
    const annotation = { Bucket, Key: "k", AnnotationName: "note" };
    await put("k", "body");
    await s3.send(new PutObjectAnnotationCommand({ ...annotation, AnnotationPayload: "kept" }));
    await s3.send(copy("k", change));
    await expect.poll(blobs).toHaveLength(2);
    expect(await text("k")).toBe("body");
    const { AnnotationPayload } = await s3.send(new GetObjectAnnotationCommand(annotation));
    expect(await AnnotationPayload?.transformToString()).toBe("kept");
  },
);

test("a restored copy expires", async () => {
  const { s3, put, text } = await start();
  await put("k", "cold", { StorageClass: "DEEP_ARCHIVE" });
  await s3.send(new RestoreObjectCommand({ Bucket, Key: "k", RestoreRequest: { Days: 1 } }));
  expect(await text("k")).toBe("cold");
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 2 * 86_400_000 });
  onTestFinished(() => void vi.useRealTimers());
  await expect(text("k")).rejects.toMatchObject({ name: "InvalidObjectState", StorageClass: "DEEP_ARCHIVE" });
});
