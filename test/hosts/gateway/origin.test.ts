import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { collect } from "../../../lib/bytes/bytes.ts";
import { originEndpoint } from "../../../lib/hosts/gateway/origin.ts";
import { addressOf } from "../../../lib/s3/client/endpoint.ts";
import { S3Source } from "../../../lib/storage/source/s3-source.ts";
import { logBytes, sha256 } from "../../support/bytes.ts";
import { serve } from "../../support/http-server.ts";
import { makeFolder } from "../../support/project.ts";

const BYTES = logBytes(300_000);
const options = () => ({ signal: new AbortController().signal });
afterEach(() => vi.unstubAllEnvs());

/** Answers as a store does, up to `upTo` bytes of the body. Then it calls `after`. */
const object =
  ({ bytes = BYTES, etag = '"one"', ranges = true, conditions = true, upTo = 1e9, after = "end" } = {}) =>
  ({ headers }, response) => {
    if (conditions && headers["if-match"] && headers["if-match"] !== etag) return response.writeHead(412).end();
    const [, first, last] = (ranges && /(\d+)-(\d+)/.exec(headers.range)) || [];
    const body = first ? bytes.subarray(Number(first), Number(last) + 1) : bytes;
    response.writeHead(first ? 206 : 200, {
      ...(etag && { etag }),
      ...(first && { "content-range": `bytes ${first}-${last}/${bytes.length}` }),
      ...(!(first && upTo < body.length && after === "end") && { "content-length": body.length }),
    });
    response.write(body.subarray(0, upTo), () => after !== "stall" && setTimeout(() => response[after](), 20));
  };
const cut = (more = {}) => object({ upTo: 50_000, after: "destroy", ...more });
const refuse =
  (status, code = "", headers = {}) =>
  (_, response) =>
    response.writeHead(status, headers).end(`<Error><Code>${code}</Code><Message>of arn:role</Message></Error>`);

/** Each request gets the next answer, and the last one repeats. */
async function originWith(answers, { path = "", timeoutMs = 5000 } = {}) {
  const seen = [];
  const url = await serve((request, response) =>
    answers[Math.min(seen.push(request), answers.length) - 1](request, response),
  );
  const endpoint = originEndpoint({ url: url + path, timeoutMs }, "bucket");
  const source = new S3Source("bucket", endpoint);
  const read = async (span?) => sha256(await collect((await source.get("key", options(), span)).body));
  return { seen, endpoint, source, read };
}

test.each([
  [{ endpoint: "https://s3.example.test/base/" }, "b-1", "https://s3.example.test", "/base/b-1"],
  [{ endpoint: "https://s3.example.test:9/base", pathStyle: false }, "b-1", "https://b-1.s3.example.test:9", "/base"],
  [{ endpoint: "https://s3.example.test", pathStyle: false }, "b.1", "https://s3.example.test", "/b.1"],
  [{ endpoint: "http://[::1]:9", pathStyle: false }, "b-1", "http://[::1]:9", "/b-1"],
  [{ endpoint: "https://s3.eu-west-1.amazonaws.com" }, "b-1", "https://b-1.s3.eu-west-1.amazonaws.com", ""],
])("%j addresses %s", (store, bucket, origin, basePath) => {
  expect(addressOf(bucket, { ...store, region: "eu-west-1" })).toEqual({ origin, basePath });
});

test.each(["localhost:9", "ftp://127.0.0.1", "http://me:secret@127.0.0.1"])("%s is no origin", (url) => {
  expect(() => originEndpoint({ url }, "bucket")).toThrow(/^The origin must be an http[^@]*$/);
});

test("a profile gives the keys and the region, under a base path, on one connection", async () => {
  const dir = makeFolder({
    config: "[profile p]\nregion=eu-north-1\naws_access_key_id=MADEUP\naws_secret_access_key=x\n",
  });
  onTestFinished(() => rmSync(dir, { recursive: true }));
  for (const name of ["AWS_REGION", "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"]) vi.stubEnv(name, undefined);
  vi.stubEnv("AWS_CONFIG_FILE", join(dir, "config"));
  vi.stubEnv("AWS_PROFILE", "p");
  const { read, seen } = await originWith([(_, response) => response.end("x")], { path: "/s3/" });
  await read();
  await read();
  expect(seen[0].url).toBe("/s3/bucket/key");
  expect(seen[0].headers.authorization).toMatch(/Credential=MADEUP\/\d+\/eu-north-1\//);
  expect(seen[1].socket).toBe(seen[0].socket);
});

test("with no region anywhere, it signs for us-east-1", async () => {
  for (const name of ["AWS_REGION", "AWS_DEFAULT_REGION"]) vi.stubEnv(name, undefined);
  const { read, seen } = await originWith([object()]);
  await read();
  expect(seen[0].headers.authorization).toContain("/us-east-1/s3/");
});

test.each([
  ...[429, 500, 502, 503, 504].map((status) => [`a ${status}`, [refuse(status)]]),
  ["a reset", [(request) => request.socket.resetAndDestroy()]],
  ["silence before the headers", [() => {}]],
  ["a body cut twice", [cut(), cut()]],
  ["a stalled body", [cut({ after: "stall" })]],
  ["a short body that ends cleanly", [cut(), cut({ after: "end" })]],
  ["a cut, then an ignored Range", [cut(), object({ ranges: false })]],
])("the right bytes come after %s", async (_, faults) => {
  const { read } = await originWith([...faults, object()], { timeoutMs: 200 });
  expect(await read()).toBe(sha256(BYTES));
});

test("a range resumes where it was cut, pinned to its ETag", async () => {
  const { read, seen } = await originWith([cut(), object()]);
  expect(await read({ start: 1000, end: 200_000 })).toBe(sha256(BYTES.subarray(1000, 200_000)));
  expect(seen[1].headers).toMatchObject({ range: "bytes=51000-199999", "if-match": '"one"' });
});

const other = { bytes: logBytes(BYTES.length, 2), etag: '"two"' };
test.each([
  ["lasting throttling", [refuse(503, "SlowDown")], "SlowDown", 3],
  ["a missing key", [refuse(404, "NoSuchKey")], "NoSuchKey", 1],
  ["endless cuts", [cut({ upTo: 10 })], "InternalError", 4],
  ["a cut without an ETag", [cut({ etag: "" })], "InternalError", 1],
  ["an overwrite", [cut(), object(other)], "ServiceUnavailable", 2],
  ["an overwrite where If-Match is ignored", [cut(), object({ ...other, conditions: false })], "ServiceUnavailable", 2],
  ["a rest with no ETag", [cut(), object({ ...other, conditions: false, etag: "" })], "ServiceUnavailable", 2],
])("%s is an error", async (_, answers, code, requests) => {
  const { read, seen } = await originWith(answers);
  await expect(read()).rejects.toMatchObject({ code });
  expect(seen).toHaveLength(requests);
});

test("a write is never repeated", async () => {
  const { endpoint, seen } = await originWith([refuse(503)]);
  const response = await endpoint({ method: "PUT", key: "key", query: [], headers: {}, ...options() });
  expect([response.statusCode, seen.length]).toEqual([503, 1]);
});

test("a slow reader is not a stalled origin", async () => {
  const bytes = Buffer.alloc(16 * 2 ** 20, "x");
  const { source, seen } = await originWith([object({ bytes })], { timeoutMs: 400 });
  const { body } = await source.get("key", options());
  await sleep(1000);
  expect([(await collect(body)).length, seen.length]).toEqual([bytes.length, 1]);
});

test.each([
  [403, "SignatureDoesNotMatch", 500, /own credentials/],
  [403, "InvalidAccessKeyId", 500, /own credentials/],
  [400, "ExpiredToken", 500, /own credentials/],
  [400, "AuthorizationHeaderMalformed", 500, /region/],
  [403, "AccessDenied", 403, /^Access Denied$/],
])("%i %s reaches a GET and a HEAD as %i", async (given, code, status, message) => {
  const { source } = await originWith([refuse(given, code)]);
  for (const method of ["get", "head"])
    await expect(source[method]("key", options())).rejects.toMatchObject({
      status,
      message: expect.stringMatching(message),
    });
});

test("a redirect is not followed, and the log names the region", async () => {
  const { read, seen } = await originWith([
    refuse(301, "", { "x-amz-bucket-region": "eu-west-2", location: "/moved" }),
  ]);
  const error = await read().catch((thrown) => thrown);
  expect([error.status, seen.length]).toEqual([500, 1]);
  expect(error.cause.message).toContain("Set AWS_REGION to eu-west-2");
});
