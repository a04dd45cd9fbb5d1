import { GetObjectCommand } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { afterAll, beforeAll, expect, test } from "vitest";
import { logBytes, sha256 } from "../support/bytes.ts";
import { s3Client } from "../support/s3-client.ts";
import { startGatewayFor, startOrigin } from "./gateway-host.ts";
import { listObjects } from "./listing.ts";
import { put, send, succeed } from "./wire.ts";

const ORIGIN_SECRET = "made-up-secret-of-the-origin";

/** Knows only GetObject, and nothing of Refract. */
const SDK = `
  import { S3 } from "@aws-sdk/client-s3";
  const s3 = new S3({ maxAttempts: 1 });
  export async function handler({ getObjectContext: { inputS3Url, outputRoute, outputToken }, userRequest }) {
    const write = (fields) => s3.writeGetObjectResponse({ RequestRoute: outputRoute, RequestToken: outputToken, ...fields });
    const ask = new URL(userRequest.url).searchParams;
    if (ask.has("throw")) throw new Error("broken");
    if (ask.has("environment")) return write({ Body: JSON.stringify(process.env) });
    if (ask.has("call")) {
      const [operation, input] = JSON.parse(ask.get("call"));
      return write({ Body: await s3[operation](input).then(() => "done", (error) => error.name) });
    }
    const source = await fetch(inputS3Url);
    const text = await source.text();
    await write(source.ok ? { Body: text.toUpperCase() + "!" } : { StatusCode: source.status, Body: text });
  }`;

const SENDER = `
  import { createSender } from "s3-refract";
  export async function handler(event) {
    if (event.headObjectContext) {
      const { headers } = await fetch(event.headObjectContext.inputS3Url, { method: "HEAD" });
      return { statusCode: 200, headers: { "Content-Length": headers.get("content-length"), "x-amz-meta-by": "handler" } };
    }
    const list = event.listObjectsContext ?? event.listObjectsV2Context;
    if (list) {
      const xml = await (await fetch(list.inputS3Url)).text();
      return { statusCode: 200, listResultXml: xml.replace(/<Size>\\d+/g, "<Size>7") };
    }
    const { Range, Fail } = event.userRequest.headers;
    const source = await fetch(event.getObjectContext.inputS3Url, { headers: Range ? { Range } : {} });
    async function* body() {
      yield* source.body;
      if (Fail) throw new Error("broken");
    }
    await createSender(event.getObjectContext).send({
      StatusCode: source.status,
      ContentRange: source.headers.get("content-range") ?? undefined,
      Metadata: { reader: event.userIdentity.userName, payload: event.configuration.payload },
      Body: body(),
    });
  }`;

const large = logBytes(3_000_000);
let origin;
let gateway;
beforeAll(async () => {
  origin = await startOrigin();
  await put(origin.bucket("source"), "a b+é.txt", "hello");
  await put(origin.bucket("source"), "large.log", large);
  await put(origin.bucket("plain"), "other.txt", "other");
  const entries = {
    upper: { code: SDK, actions: ["GetObject"], allowedFeatures: [], role: { source: ["s3:GetObject"] } },
    unaware: { code: SDK },
    sender: { code: SENDER, payload: "given" },
    lister: { code: SENDER, actions: ["ListObjectsV2"] },
  };
  gateway = await startGatewayFor(origin.endpoint, entries, { env: { AWS_SECRET_ACCESS_KEY: ORIGIN_SECRET } });
});
afterAll(async () => {
  await gateway?.stop();
  await origin?.stop();
});

const key = "a b+é.txt";
const ask = (name: string, call = {}) => send(gateway.accessPoint(name), { key, ...call });

test("a handler written with the SDK and fetch transforms a GET, and passes on the origin's error", async () => {
  expect(await ask("upper")).toMatchObject({ status: 200, body: Buffer.from("HELLO!") });
  expect(await ask("upper", { key: "missing" })).toMatchObject({ status: 404, code: "NoSuchKey" });
  expect(await ask("upper", { headers: { range: "bytes=0-1" } })).toMatchObject({ status: 501 });
});

test("with only GetObject among the actions, HEAD describes the output and a listing the sources", async () => {
  const source = await succeed(origin.bucket("source"), { method: "HEAD", key });
  expect((await ask("upper", { method: "HEAD" })).headers).toMatchObject({
    "content-length": "6",
    "last-modified": source.headers["last-modified"],
  });
  expect((await ask("upper", { method: "HEAD", key: "missing" })).status).toBe(404);
  expect(await listObjects(gateway.accessPoint("upper"), "a ")).toMatchObject([{ key, size: 5 }]);
  expect(String((await ask("upper", { key: "" })).body)).toContain("<Name>upper</Name>");
});

test("a handler that is sent an event it does not know fails, and the log names the setting", async () => {
  expect((await ask("unaware", { method: "HEAD" })).status).toBe(500);
  await expect.poll(gateway.output).toContain("accessPoints.unaware.actions");
});

test("the source is never served in the function's place", async () => {
  expect(await ask("lister")).toMatchObject({ status: 403, code: "AccessDenied" });
  expect(await ask("upper", { query: { throw: "1" } })).toMatchObject({ status: 500, code: "LambdaRuntimeError" });
});

test("a handler written with the sender gets the caller, the payload and the headers as they were spelled", async () => {
  const whole = await succeed(gateway.accessPoint("sender", "ben"), { key: "large.log" });
  expect(sha256(whole.body)).toBe(sha256(large));
  expect(whole.headers).toMatchObject({ "x-amz-meta-reader": "ben", "x-amz-meta-payload": "given" });
  const client = s3Client(gateway.endpoint, { credentials: gateway.accessPoint("sender").credentials });
  const presigned = (Key) => getSignedUrl(client, new GetObjectCommand({ Bucket: "sender", Key }));
  const part = await fetch(await presigned(key), { headers: { Range: "bytes=1-2" } });
  expect([part.status, part.headers.get("content-range"), await part.text()]).toEqual([206, "bytes 1-2/5", "el"]);
  const failing = await fetch(await presigned("large.log"), { headers: { Fail: "late" } });
  await expect(failing.arrayBuffer()).rejects.toThrow("terminated");
});

test("HEAD and both listings go through a handler that knows them", async () => {
  const head = await ask("sender", { method: "HEAD" });
  expect(head.headers).toMatchObject({ "content-length": "5", "x-amz-meta-by": "handler" });
  for (const version of [1, 2] as const)
    expect(await listObjects(gateway.accessPoint("sender"), "a ", version)).toMatchObject([{ key, size: 7 }]);
});

test("the function's environment has neither the origin's address nor its secret", async () => {
  const environment = String((await ask("upper", { query: { environment: "1" } })).body);
  expect(JSON.parse(environment).AWS_ACCESS_KEY_ID).toMatch(/^ASIA/);
  expect(environment).not.toContain(ORIGIN_SECRET);
  expect(environment).not.toContain(`:${new URL(origin.endpoint).port}"`);
});

test.each([
  ["upper", "headObject", { Bucket: "source", Key: "large.log" }, "done"],
  ["unaware", "getObject", { Bucket: "source", Key: "large.log" }, "AccessDenied"],
  ["upper", "listObjectsV2", { Bucket: "source" }, "AccessDenied"],
  ["upper", "getObjectTagging", { Bucket: "source", Key: "large.log" }, "AccessDenied"],
  ["upper", "deleteObject", { Bucket: "source", Key: "large.log" }, "AccessDenied"],
  ["upper", "getObject", { Bucket: "plain", Key: "other.txt" }, "AccessDenied"],
  ["upper", "getObject", { Bucket: "source", Key: "../plain/other.txt" }, "InvalidURI"],
])("the role of %s calling %s %j gets: %s", async (name, operation, input, outcome) => {
  const { body } = await ask(name, { query: { call: JSON.stringify([operation, input]) } });
  expect(String(body)).toBe(outcome);
});
