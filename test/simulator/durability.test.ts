import { readdirSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import * as sdk from "@aws-sdk/client-s3";
import { expect, onTestFinished, test } from "vitest";
import { startDev } from "../support/dev-server.ts";
import { configSource, refract } from "../support/project.ts";
import { s3Client } from "../support/s3-client.ts";
import { Bucket, scratchDir, start } from "./harness.ts";

test("kill -9 loses no acknowledged write, and an interrupted one leaves the old object", async () => {
  const folder = scratchDir();
  const dataDir = join(folder, ".refract/data");
  writeFileSync(join(folder, "refract.config.ts"), configSource({ accessPoints: {} }));
  const dev = await startDev({ folder });
  onTestFinished(async () => void (await dev.stop()));
  const second = await refract(folder, ["dev", "--port", "0"]);
  expect([second.status, second.stderr]).toEqual([1, expect.stringContaining("Another simulator is using")]);

  const s3 = s3Client(dev.endpoint);
  await s3.send(new sdk.CreateBucketCommand({ Bucket }));
  for (const Key of ["interrupted", "deleted"]) await s3.send(new sdk.PutObjectCommand({ Bucket, Key, Body: "old" }));
  const socket = connect(Number(new URL(dev.endpoint).port), "127.0.0.1").on("error", () => {});
  socket.write("PUT /data/interrupted HTTP/1.1\r\nhost: x\r\ncontent-length: 9\r\n\r\nhalf");
  await expect.poll(() => readdirSync(join(dataDir, "blobs")), { timeout: 20_000 }).toHaveLength(3);
  const { UploadId } = await s3.send(new sdk.CreateMultipartUploadCommand({ Bucket, Key: "joined" }));
  const upload = { Bucket, Key: "joined", UploadId };
  const { ETag } = await s3.send(new sdk.UploadPartCommand({ ...upload, PartNumber: 1, Body: "part" }));
  const note = { Bucket, Key: "interrupted", AnnotationName: "note" };
  await Promise.all([
    s3.send(new sdk.PutObjectCommand({ Bucket, Key: "put", Body: "new" })),
    s3.send(
      new sdk.CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts: [{ PartNumber: 1, ETag }] } }),
    ),
    s3.send(new sdk.DeleteObjectCommand({ Bucket, Key: "deleted" })),
    s3.send(new sdk.PutObjectAnnotationCommand({ ...note, AnnotationPayload: "noted" })),
  ]);
  await dev.stop("SIGKILL");

  const { text, blobs, s3: after } = await start({ dataDir });
  expect([await text("put"), await text("joined"), await text("interrupted")]).toEqual(["new", "part", "old"]);
  await expect(text("deleted")).rejects.toMatchObject({ name: "NoSuchKey" });
  const { AnnotationPayload } = await after.send(new sdk.GetObjectAnnotationCommand(note));
  expect(await AnnotationPayload?.transformToString()).toBe("noted");
  expect(blobs()).toHaveLength(4);
});

test("readers during overwrites get one whole object, with its own ETag", async () => {
  const { put, get, blobs } = await start();
  const bodies = new Map<string | undefined, string>();
  const write = async (index: number) => {
    const body = String(index).repeat(300_000 + index);
    bodies.set((await put("k", body)).ETag, body);
  };
  const read = async () => {
    const { ETag, Body } = await get("k");
    return { ETag, text: await Body?.transformToString() };
  };
  await write(0);
  const reads = [];
  for (let index = 1; index < 9; index += 2) {
    const [, , ...round] = await Promise.all([write(index), write(index + 1), read(), read(), read()]);
    reads.push(...round);
  }
  for (const { ETag, text } of reads) expect(text === bodies.get(ETag)).toBe(true);
  await expect.poll(blobs).toHaveLength(1);
});

test("no key names a path", async () => {
  const folder = scratchDir();
  const { raw, blobs } = await start({ dataDir: join(folder, "inner/data") });
  const keys = [
    "../up",
    "../../up",
    "..%2F..%2Fup2",
    "..%5Cup",
    `${folder}/absolute`,
    "../metadata.db",
    ".",
    "a",
    "a/b",
  ];
  for (const key of keys) await raw(`PUT /data/${key}`, {}, `<${key}>`);
  for (const key of keys) expect(await raw(`GET /data/${key}`)).toContain(`<${key}>`);
  expect([readdirSync(folder), readdirSync(join(folder, "inner"))]).toEqual([["inner"], ["data"]]);
  expect(blobs()).toEqual(keys.map(() => expect.stringMatching(/^[0-9a-f-]{36}\.blob$/)));
  expect(await raw("GET /data/../lock.db")).toContain("<Code>NoSuchKey<");
});

test("XML bodies are limited in size and depth, and expand no entities", async () => {
  const { raw } = await start();
  const send = (body: string, headers = {}) => raw("PUT /data?versioning", headers, body);
  const configuration = (content: string) => `<VersioningConfiguration>${content}</VersioningConfiguration>`;
  const entity = configuration("<Status>&on;</Status>");
  expect(await send(`<!DOCTYPE a [<!ENTITY on "Enabled">]>${entity}`)).toContain("DOCTYPE is not allowed");
  expect(await send(entity)).toContain("<Code>MalformedXML<");
  expect(await send(configuration("<a>".repeat(40) + "</a>".repeat(40)))).toContain("nests deeper");
  expect(await send("", { "content-length": String(2 ** 26) })).toContain("<Code>MaxMessageLengthExceeded<");
  expect(await raw("GET /data?versioning")).not.toContain("<Status>");
});
