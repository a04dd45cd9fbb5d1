import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as sdk from "@aws-sdk/client-s3";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { accessPointAlias, accessPointArn } from "../../../lib/lambda/addresses.ts";
import type { FunctionCode } from "../../../lib/lambda/deployment.ts";
import type { Simulator } from "../../../lib/simulator/options.ts";
import { startSimulator } from "../../../lib/simulator/simulator.ts";
import { s3Client } from "../../support/s3-client.ts";
import { accessPoint, bundlePlainHandler, scratchDir } from "./harness.ts";

const dir = scratchDir();
const PROGRESS_FILE = join(dir, "progress");
const lines: string[] = [];
let code: FunctionCode;
let simulator: Simulator;
let s3: sdk.S3Client;

beforeAll(async () => {
  code = await bundlePlainHandler(dir);
  mkdirSync(join(dir, "seed/source"), { recursive: true });
  mkdirSync(join(dir, "seed/other"));
  writeFileSync(join(dir, "seed/source/a.txt"), "hello");
  simulator = await startSimulator({
    dataDir: join(dir, "data"),
    seedDir: join(dir, "seed"),
    port: 0,
    log: (line) => lines.push(line),
    accessPoints: [
      accessPoint("plain", code, {
        payload: "not json",
        environment: { PROGRESS_FILE },
        role: { source: ["s3:GetObject", "s3:ListBucket"] },
      }),
      accessPoint("hasty", code, { timeoutSeconds: 1 }),
      accessPoint("narrow", code, { actions: ["GetObject"], allowedFeatures: [] }),
      accessPoint("broken", { buildError: "Unexpected }" }),
    ],
  });
  s3 = s3Client(simulator.endpoint);
});
afterAll(() => simulator?.close());

const call = (behaviour, given = {}, { path = "plain/a.txt", query = {}, ...init } = {}) => {
  const search = new URLSearchParams({ do: behaviour, with: JSON.stringify(given), ...query });
  return fetch(`${simulator.endpoint}/${path}?${search}`, init);
};
const failure = async (pending) => {
  const response = await pending;
  return `${response.status} ${/<Code>(\w+)/.exec(await response.text())?.[1]}`;
};
const read = async (client, Bucket, Key = "a.txt") =>
  (await client.send(new sdk.GetObjectCommand({ Bucket, Key }))).Body.transformToString();
const logged = (pattern) => expect.poll(() => lines.join("\n"), { timeout: 5_000 }).toMatch(pattern);

describe("a handler written without Refract", () => {
  test.each(["plain", accessPointAlias("plain"), "plain-111122223333"])("serves %s", async (bucket) => {
    expect(await read(s3, bucket)).toBe("HELLO");
  });

  test.each(["a+b", "a b", "100%.csv", "a//b", "q?x#y", "é"])("reads the key %s", async (Key) => {
    await s3.send(new sdk.PutObjectCommand({ Bucket: "plain", Key, Body: `in ${Key}` }));
    expect(await read(s3, "plain", Key)).toBe(`in ${Key}`.toUpperCase());
  });

  test("gets the documented event, a context and a clean environment", async () => {
    const headers = { "X-Custom": "1", Range: "bytes=0-1" };
    const { event, env, context, left } = await (await call("describe", {}, { headers, query: { x: "a é&" } })).json();
    expect(event).toMatchObject({
      configuration: { accessPointArn: accessPointArn("plain"), payload: "not json" },
      userRequest: { headers },
      userIdentity: { type: "IAMUser", arn: "arn:aws:iam::111122223333:user/anonymous" },
      protocolVersion: "1.00",
    });
    expect(event.userIdentity).not.toHaveProperty("userName");
    expect(event.userRequest.url).toMatch(/amazonaws\.com\/a\.txt\?do=describe&with=\{\}&x=a é%26$/);
    expect(env).toMatchObject({ AWS_LAMBDA_FUNCTION_NAME: "plain", AWS_EC2_METADATA_DISABLED: "true", PROGRESS_FILE });
    expect(env.AWS_ACCESS_KEY_ID).not.toBe(process.env.AWS_ACCESS_KEY_ID);
    expect(env.VITEST).toBeUndefined();
    expect(context.memoryLimitInMB).toBe("512");
    expect(left).toBeGreaterThan(0);
    expect(left).toBeLessThanOrEqual(60_000);
  });

  test("gets an inputS3Url bound to one method, key and set of headers", async () => {
    const headers = { "x-amz-request-payer": "requester" };
    const url = (await (await call("describe", {}, { headers })).json()).event.getObjectContext.inputS3Url;
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/a\.txt\?.*X-Amz-Expires=61&/);
    expect(await (await fetch(url, { headers })).text()).toBe("hello");
    expect((await fetch(url)).status).toBe(403);
    expect((await fetch(url, { headers, method: "HEAD" })).status).toBe(403);
    expect((await fetch(url.replace("a.txt", "b.txt"), { headers })).status).toBe(403);
    expect((await fetch(url.split("?")[0])).status).toBe(403);
  });

  test("gets the source's checksum from a bare fetch when the caller asked for one", async () => {
    await s3.send(new sdk.PutObjectCommand({ Bucket: "source", Key: "summed", Body: "hello" }));
    const init = { path: "plain/summed", headers: { "x-amz-checksum-mode": "ENABLED" } };
    const { event } = await (await call("describe", {}, init)).json();
    expect((await fetch(event.getObjectContext.inputS3Url)).headers.get("x-amz-checksum-crc32")).toBe("NhCmhg==");
  });

  test.each([
    [{ command: "HeadObject" }, "ok"],
    [{ command: "HeadObject", bucket: "source" }, "ok"],
    [{ command: "ListObjectsV2", bucket: "source" }, "ok"],
    [{ command: "HeadObject", bucket: "source", pathStyle: true }, "ok"],
    [{ command: "ListObjectsV2", bucket: "other" }, "AccessDenied"],
    [{ command: "DeleteObject", bucket: "source" }, "AccessDenied"],
    [{ command: "GetBucketPolicy", bucket: "source" }, "AccessDenied"],
  ])("has a role for which %j is %s", async (given, expected) => {
    expect(await (await call("role", given)).json()).toBe(expected);
  });
});

describe("WriteGetObjectResponse", () => {
  test("forwards the status and headers, but not its own content type", async () => {
    const fields = { StatusCode: 206, ContentRange: "bytes 0-1/5", ETag: '"e-1"', Metadata: { a: "b" }, Body: "he" };
    const response = await call("write", fields);
    expect([response.status, await response.text()]).toEqual([206, "he"]);
    const headers = Object.fromEntries(response.headers);
    expect(headers).toMatchObject({ "content-range": "bytes 0-1/5", etag: '"e-1"', "x-amz-meta-a": "b" });
    expect(headers["content-type"]).toBeUndefined();
    expect((await call("write", { StatusCode: 304 })).status).toBe(304);
  });

  test("turns an error code into S3's XML", async () => {
    const response = await call("write", { StatusCode: 403, ErrorCode: "NotForYou", ErrorMessage: "a <b>" });
    expect(response.status).toBe(403);
    expect(await response.text()).toContain("<Code>NotForYou</Code><Message>a &lt;b&gt;</Message>");
  });

  test.each([
    { StatusCode: 302 },
    { StatusCode: 200, ErrorCode: "Nope" },
    { StatusCode: 403, ErrorCode: "Nope", Body: "text" },
    { StatusCode: 403, ErrorCode: "S3Nope" },
    { ChecksumCRC32: "AAAAAA==", ChecksumCRC32C: "AAAAAA==" },
    { Metadata: { empty: "" } },
    { CacheControl: "x".repeat(3001) },
  ])("refuses invalid call %#", async (fields) => {
    lines.length = 0;
    expect(await failure(call("write", fields))).toBe("400 LambdaInvalidResponse");
    await logged("[plain] write: ValidationError");
  });

  test("takes a token once, and only a real one in a signed call", async () => {
    expect(await (await call("twice")).text()).toBe("first");
    await logged("[plain] second: ValidationError");
    expect(await (await call("forged")).json()).toBe("ValidationError");
    expect(await (await call("unsigned")).json()).toBe(403);
  });

  test.each(["half-abort", "half-return", "half-exit", "half-spin"])("cuts the connection on %s", async (behaviour) => {
    const response = await call(behaviour, {}, { path: behaviour === "half-spin" ? "hasty/a.txt" : "plain/a.txt" });
    expect(response.status).toBe(200);
    await expect(response.text()).rejects.toThrow("terminated");
  });

  test("slows the function to its reader, and stops it when the reader leaves", async () => {
    const response = await call("endless");
    await sleep(700);
    expect(Number(readFileSync(PROGRESS_FILE, "utf8"))).toBeLessThan(64);
    await response.body.cancel();
    await logged("endless ended");
  });
});

describe("a failing function costs one request", () => {
  test.each([
    ["silent", "plain", "500 LambdaResponseNotReceived"],
    ["throw", "plain", "500 LambdaRuntimeError"],
    ["exit", "plain", "500 LambdaRuntimeError"],
    ["uncaught", "plain", "500 LambdaRuntimeError"],
    ["spin", "hasty", "500 LambdaTimeout"],
    ["hang", "hasty", "500 LambdaTimeout"],
  ])("%s", async (behaviour, name, expected) => {
    expect(await failure(call(behaviour, {}, { path: `${name}/a.txt` }))).toBe(expected);
    expect(await read(s3, name)).toBe("HELLO");
  });

  test("its error goes to the log with TypeScript positions, and not to the caller", async () => {
    expect(await (await call("throw")).text()).not.toContain("private");
    const source = readFileSync(new URL("plain-handler.ts", import.meta.url), "utf8").split("\n");
    const line = source.findIndex((text) => text.includes("a private detail")) + 1;
    await logged(new RegExp(`a private detail\\n.*plain-handler\\.ts:${line}:`));
  });

  test("code that did not build is served once it is replaced", async () => {
    expect(await failure(call("upper", {}, { path: "broken/a.txt" }))).toBe("500 LambdaRuntimeError");
    await logged("[broken] The function did not build: Unexpected }");
    simulator.replaceCode("broken", code);
    expect(await read(s3, "broken")).toBe("HELLO");
  });
});

describe("Head and List results", () => {
  const head = (result) => call("return", result, { method: "HEAD" });
  const list = (result, behaviour = "return") => call(behaviour, result, { path: "plain", query: { "list-type": 2 } });
  const listing = { name: "n", maxKeys: 5, keyCount: 1, isTruncated: false };

  test("Head takes any letter case and either kind of length", async () => {
    for (const length of [{ "Content-Length": 7 }, { "content-length": "7" }]) {
      const { headers } = await head({ statusCode: 200, headers: { ...length, ETag: '"e"', Location: "/x" } });
      expect(["content-length", "etag", "location"].map((name) => headers.get(name))).toEqual(["7", '"e"', null]);
    }
    expect((await head({ statusCode: 404, errorCode: "NoSuchKey" })).status).toBe(404);
    expect((await head({ statusCode: 200, headers: {} })).status).toBe(400);
    expect((await head({ statusCode: 200, headers: { "Content-Length": 1, ETag: "a\nb" } })).status).toBe(400);
  });

  test("List is raw or structured", async () => {
    expect(await (await list({ statusCode: 200, listResultXml: "<as it is" })).text()).toBe("<as it is");
    const contents = [{ key: "a&b", size: 3, eTag: "e", owner: { id: "1", displayName: "o" } }];
    expect(await (await list({ statusCode: 200, listBucketResult: { ...listing, contents } })).text()).toContain(
      "<Contents><Key>a&amp;b</Key><ETag>e</ETag><Size>3</Size><Owner><ID>1</ID><DisplayName>o</DisplayName></Owner>",
    );
    expect(await failure(list({ statusCode: 403, errorCode: "NotForYou" }))).toBe("403 NotForYou");
    expect(await failure(list({}, "huge"))).toBe("500 LambdaRuntimeError");
  });

  test.each([
    null,
    { statusCode: 200 },
    { statusCode: 200, listResultXml: "<a/>", listBucketResult: listing },
    { statusCode: 200, listBucketResult: { ...listing, keyCount: undefined } },
    { statusCode: 200, listBucketResult: { ...listing, contents: [{ key: "a", size: "3" }] } },
  ])("List refuses %j", async (result) => {
    expect(await failure(list(result))).toBe("400 LambdaInvalidResponse");
  });
});

describe("before the function", () => {
  test.each([
    [{ path: "narrow/a.txt", headers: { range: "bytes=0-1" } }, "501 NotImplemented"],
    [{ path: "narrow/a.txt", query: { Range: "bytes=0-1" } }, "501 NotImplemented"],
    [{ path: "narrow/a.txt", query: { partNumber: 1 } }, "501 NotImplemented"],
    [{ headers: { "x-amz-server-side-encryption-customer-algorithm": "AES256" } }, "400 InvalidRequest"],
    [{ query: { "response-nonsense": "x" } }, "400 InvalidArgument"],
    [{ path: "plain", method: "DELETE" }, "405 MethodNotAllowed"],
  ])("%j is refused", async (init, expected) => {
    expect(await failure(call("upper", {}, init))).toBe(expected);
  });

  test("other operations go to the bucket", async () => {
    expect((await s3.send(new sdk.HeadObjectCommand({ Bucket: "narrow", Key: "a.txt" }))).ContentLength).toBe(5);
    expect(await (await fetch(`${simulator.endpoint}/plain/a.txt?tagging`)).text()).toMatch(/^<\?xml/);
  });

  test("a user of an access point reads through it and nothing more", async () => {
    const credentials = { accessKeyId: "analyst-key", secretAccessKey: "made-up" };
    const guarded = await startSimulator({
      dataDir: join(dir, "guarded"),
      seedDir: join(dir, "seed"),
      port: 0,
      accessPoints: [accessPoint("plain", code), accessPoint("closed", code)],
      users: [{ name: "analyst", ...credentials, allow: ["plain"] }],
    });
    const client = s3Client(guarded.endpoint, { credentials });
    try {
      expect(await read(client, "plain")).toBe("HELLO");
      await client.send(new sdk.HeadBucketCommand({ Bucket: "plain" }));
      const denied = { name: "AccessDenied" };
      await expect(read(client, "source")).rejects.toMatchObject(denied);
      await expect(read(client, "closed")).rejects.toMatchObject(denied);
      const put = new sdk.PutObjectCommand({ Bucket: "plain", Key: "b", Body: "b" });
      await expect(client.send(put)).rejects.toMatchObject(denied);
    } finally {
      await guarded.close();
    }
  });
});
