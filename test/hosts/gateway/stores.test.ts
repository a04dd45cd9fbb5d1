// Stores and proxies that do not behave as S3 does, in front of the simulator.
import { createServer, request } from "node:http";
import { posix } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { startGatewayFor, startOrigin } from "../../contract/gateway-host.ts";
import { listObjects } from "../../contract/listing.ts";
import { finish, put, send, succeed } from "../../contract/wire.ts";

const PROTECT = `import { redactPii, when } from "s3-refract"; export default when({ key: "hr/*" }, redactPii());`;
const REFUSE = `import { mapLines, S3Error } from "s3-refract";
  export default mapLines(() => { throw new S3Error("InvalidRequest", "Its data is damaged."); });`;
const HANDLER = `import { createSender } from "s3-refract";
  export const handler = ({ getObjectContext: context }) => createSender(context).answer(async () => {
    const source = await fetch(context.inputS3Url);
    return { StatusCode: source.status, Body: await source.text() };
  });`;
const STAFF = "email\nana@example.org\n";

let origin, proxy, gateway, quirk;
const seen = [];

beforeAll(async () => {
  origin = await startOrigin();
  await succeed(origin.bucket("data"), { method: "PUT" });
  for (const name of ["source", "data"]) await put(origin.bucket(name), "hr/staff.csv", STAFF);
  proxy = createServer(async (incoming, outgoing) => {
    const { method, url, headers } = incoming;
    seen.push(`${method} ${url}`);
    const sent = { method, path: url, headers, ...quirk.request?.(incoming) };
    const answer = await finish(await new Promise((resolve) => incoming.pipe(request(origin.endpoint, sent, resolve))));
    const { status, headers: answered, body } = { ...answer, ...quirk.answer?.(incoming, answer) };
    outgoing.writeHead(status, answered).end(body);
  });
  await new Promise((resolve) => proxy.listen(0, "127.0.0.1", resolve));
  gateway = await startGatewayFor(`http://127.0.0.1:${proxy.address().port}`, {
    protect: { code: PROTECT },
    plain: { function: "decompress" },
    refuse: { code: REFUSE, bucket: "data" },
    handler: { code: HANDLER, actions: ["GetObject"] },
    shared: { function: "redact-pii", cache: "shared" },
  });
});

beforeEach(() => {
  quirk = {};
  seen.length = 0;
});

afterAll(async () => {
  await gateway?.stop();
  proxy?.close().closeAllConnections();
  await origin?.stop();
});

const tidying = {
  request({ url }) {
    const [path, query = ""] = url.split("?");
    const tidied = posix.normalize(
      decodeURIComponent(decodeURIComponent(path)).replace(/;.*/, "").replaceAll("\\", "/"),
    );
    return { path: `${encodeURI(tidied.replace(/[ ./]+$/, ""))}?${query}` };
  },
};

test.each([
  "/hr/staff.csv",
  "./hr/staff.csv",
  "public/../hr/staff.csv",
  "hr\\staff.csv",
  "%68r/staff.csv",
  "hr//staff.csv",
  "hr/staff.csv/",
  "hr/staff.csv.",
  "hr/staff.csv ",
  "hr/staff.csv;a",
])("a store that takes %j for another key never gives that key's bytes", async (key) => {
  quirk = tidying;
  for (const call of [{}, { method: "HEAD" }, { query: { versionId: "null" } }, { headers: { range: "bytes=0-9" } }])
    expect((await send(gateway.accessPoint("protect"), { key, ...call })).status).toBe(404);
});

test("a plain handler gets no other key's bytes either", async () => {
  quirk = tidying;
  expect((await send(gateway.accessPoint("handler"), { key: "/hr/staff.csv" })).status).toBe(404);
});

test("odd keys that are stored are served, unless the store answers with another object", async () => {
  const keys = ["a/../b", "a//b", "/hr/staff.csv", "d=1%3A2/x", "a\\b", "folder/"];
  for (const key of keys) await put(origin.bucket("source"), key, key);
  for (const key of keys) expect(`${(await succeed(gateway.accessPoint("protect"), { key })).body}`).toBe(key);
  quirk = tidying;
  for (const query of [{}, { versionId: "null" }])
    expect((await send(gateway.accessPoint("protect"), { key: "/hr/staff.csv", query })).status).toBe(503);
});

test("an old version of an odd key is served, also behind a delete marker", async () => {
  const [source, key] = [origin.bucket("source"), "old//version"];
  const body = "<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>";
  await succeed(source, { method: "PUT", query: { versioning: "" }, body });
  const query = { versionId: (await put(source, key, "first")).headers["x-amz-version-id"] };
  for (const change of [{ method: "PUT", body: "second" }, { method: "DELETE" }]) {
    await succeed(source, { key, ...change });
    expect(`${(await succeed(gateway.accessPoint("plain"), { key, query })).body}`).toBe("first");
  }
});

test.each(["a b/é+100%.csv", "year=2026/.hidden..x"])("the ordinary key %j costs one call", async (key) => {
  await put(origin.bucket("source"), key, "text");
  await succeed(gateway.accessPoint("plain"), { key });
  expect(seen).toHaveLength(1);
});

test.each([
  "<ListAllMyBucketsResult><Buckets/></ListAllMyBucketsResult>",
  "<Error><Code>InternalError</Code></Error>",
  "<html><body>Sign in</body></html>",
  "<ListBucketResult><Contents><Key>a</Key></Contents></ListBucketResult>",
  "<ListBucketResult><IsTruncated>true</IsTruncated></ListBucketResult>",
])("%s is no listing", async (body) => {
  quirk = { answer: () => ({ status: 200, headers: {}, body }) };
  for (const name of ["plain", "handler"])
    await expect(listObjects(gateway.accessPoint(name))).rejects.toThrow("got 500");
});

test("a store that gunzips unless told not to still gives the stored bytes", async () => {
  const stored = gzipSync("some text");
  await put(origin.bucket("source"), "encoded", stored, { "content-encoding": "gzip" });
  const gunzips = ({ headers, url }) => url.endsWith("/encoded") && !headers["accept-encoding"];
  quirk = {
    answer: (incoming, { headers }) =>
      gunzips(incoming) && { status: 200, headers: { etag: `W/${headers.etag}` }, body: gunzipSync(stored) },
  };
  const [protect, plain] = ["protect", "plain"].map((name) => gateway.accessPoint(name));
  expect(await succeed(protect, { key: "encoded" })).toMatchObject({
    body: stored,
    headers: { "content-encoding": "gzip" },
  });
  expect(`${(await succeed(plain, { key: "encoded", headers: { range: "bytes=5-" } })).body}`).toBe("text");
  expect(await listObjects(plain, "encoded")).toMatchObject([{ size: 9 }]);
});

test("only the origin's errors are kept from naming its bucket", async () => {
  const refusal = async () => `${(await send(gateway.accessPoint("refuse"), { key: "hr/staff.csv" })).body}`;
  expect(await refusal()).toContain("Its data is damaged.");
  const body = "<Error><Code>InvalidObjectState</Code><Message>In data, it is archived.</Message></Error>";
  quirk = { answer: () => ({ status: 409, headers: {}, body }) };
  expect(await refusal()).toContain("The request failed with InvalidObjectState.");
});

test('the bucket of cache "shared" is not used unless it is listed as ours', async () => {
  await succeed(origin.bucket("shared-refract-cache"), { method: "PUT" });
  const body =
    "<ListAllMyBucketsResult><Buckets><Bucket><Name>source</Name></Bucket></Buckets></ListAllMyBucketsResult>";
  quirk = { answer: ({ url }) => url.startsWith("/?") && { headers: {}, body } };
  expect(`${(await succeed(gateway.accessPoint("shared"), { key: "hr/staff.csv" })).body}`).toBe("email\n[EMAIL]\n");
  await expect.poll(gateway.output).toContain("does not show the bucket as this account's");
  expect(seen.filter((line) => line.includes(" /shared-refract-cache"))).toEqual([]);
});
