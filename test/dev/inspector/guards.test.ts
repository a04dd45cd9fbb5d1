import { afterAll, beforeAll, expect, test } from "vitest";
import { startDev } from "../../support/dev-server.ts";
import { startGateway } from "../../support/gateway.ts";
import { s3Client } from "../../support/s3-client.ts";
import { inspectorApi, send } from "./api-client.ts";

const accessPoints = { plain: { bucket: "files", function: "decompress" } };
const users = {
  ann: { accessKeyId: "ann-key", secretAccessKey: "ann-secret", allow: ["plain"] },
  bob: { accessKeyId: "bob-key", secretAccessKey: "bob-secret", allow: ["files"] },
};
const ROUTES = [
  ...["state", "objects", "source", "output", "annotations", "requests", "events"].map((name) => ["GET", name]),
  ["PUT", "object"],
  ["PUT", "annotation"],
  ["DELETE", "annotation"],
].map(([method, name]) => [method, `/_refract/api/${name}`]);
const PAGE = ["", "/", "/app.js", "/app.css"].map((path) => ["GET", `/_refract${path}`]);
let open, guarded, token;

beforeAll(async () => {
  const seeded = { files: { "seed/files/a.html": "<p>Hello</p>" }, args: ["--seed", "seed"] };
  [open, guarded] = await Promise.all([
    startDev({ config: { accessPoints }, ...seeded }),
    startDev({ config: { accessPoints, users }, ...seeded }),
  ]);
  token = /Inspector: \S+#token=(\S+)/.exec(guarded.output())[1];
});
afterAll(() => Promise.all([open.stop(), guarded.stop()]));

test("the page is served with a strict policy, and /_refract leads to it", async () => {
  expect(await send(open.endpoint, "/_refract")).toMatchObject({ status: 302, headers: { location: "/_refract/" } });
  for (const [path, type] of Object.entries({ "": "html", "app.js": "javascript", "app.css": "css" })) {
    const { status, headers } = await send(guarded.endpoint, `/_refract/${path}`);
    expect({ status, ...headers }).toMatchObject({
      status: 200,
      "content-type": `text/${type}; charset=utf-8`,
      "content-security-policy": expect.stringMatching(/^default-src 'none'.*frame-ancestors 'none'$/),
      "x-content-type-options": "nosniff",
    });
  }
});

test.each([
  { host: "rebound.example" },
  { host: "127.0.0.1.example:9000" },
  { host: "rebound.example", origin: "http://rebound.example", "sec-fetch-site": "same-origin" },
  { origin: "http://other.example" },
  { origin: "http://127.0.0.1:1" },
  { origin: "null" },
  { "sec-fetch-site": "cross-site" },
  { "sec-fetch-site": "same-site" },
])("every route refuses %j", async (headers) => {
  for (const [method, path] of [...ROUTES, ...PAGE]) {
    const answer = await send(open.endpoint, path, { method, headers });
    expect([path, answer.status, answer.json.error.code]).toEqual([path, 403, "AccessDenied"]);
    expect(answer.headers["access-control-allow-origin"]).toBeUndefined();
  }
});

test.each(["localhost:8000", "[::1]:9000", "127.0.0.1"])("the page's own requests at %s are taken", async (host) => {
  const headers = { host, origin: `http://${host}`, "sec-fetch-site": "same-origin" };
  expect((await send(open.endpoint, "/_refract/api/state", { headers })).status).toBe(200);
});

test.each(["/files/a.html", "/plain/a.html"])("a browser gets %s in a sandbox", async (path) => {
  for (const headers of [{ "user-agent": "Mozilla/5.0" }, { "sec-fetch-site": "none" }]) {
    const answer = await send(open.endpoint, path, { headers });
    expect(answer.text).toBe("<p>Hello</p>");
    expect(answer.headers["content-security-policy"]).toMatch(/^sandbox (?!.*(same-origin|escape))/);
  }
  expect((await send(open.endpoint, path)).headers["content-security-policy"]).toBeUndefined();
});

test("under a bucket's host, the inspector's paths are keys", async () => {
  const answer = await send(open.endpoint, "/_refract/api/state", { headers: { host: "files.localhost" } });
  expect(answer.text).toContain("NoSuchKey");
});

test("with users, every API route needs the token", async () => {
  for (const headers of [{}, { authorization: "Bearer " }, { authorization: `Bearer ${token.slice(0, -1)}` }])
    for (const [method, path] of ROUTES)
      expect([path, (await send(guarded.endpoint, path, { method, headers })).status]).toEqual([path, 401]);
});

test("with users, a preview has its caller's rights, and no secret is shown or logged", async () => {
  const api = inspectorApi(guarded.endpoint, { authorization: `Bearer ${token}` });
  const output = (caller) => api("GET output", { accessPoint: "plain", key: "a.html", caller });
  const source = (caller) => api("GET source", { bucket: "files", key: "a.html", caller });
  expect([await output("ann"), await output("bob"), await source("ann"), await source("")]).toMatchObject(
    [200, 403, 403, 200].map((status) => ({ status })),
  );
  expect((await output("inspector")).error.message).toBe('The config has no user named "inspector".');
  const shown = [await api("GET state"), await api("GET requests")];
  expect(shown).toMatchObject([{ callers: ["ann", "bob"] }, { requests: [{ caller: "bob" }, { caller: "ann" }] }]);
  expect(JSON.stringify(shown)).not.toMatch(/(ann|bob)-(key|secret)/);
  expect(guarded.output().split(token)).toHaveLength(2);
});

test("the inspector's own key is no use without its secret", async () => {
  const s3 = s3Client(guarded.endpoint, {
    credentials: { accessKeyId: "ASIAINSPECTOR61", secretAccessKey: "made-up" },
  });
  await expect(s3.listBuckets()).rejects.toMatchObject({ name: "SignatureDoesNotMatch" });
});

test("the gateway does not serve it", async () => {
  const env = { AWS_ACCESS_KEY_ID: "test", AWS_SECRET_ACCESS_KEY: "test", AWS_EC2_METADATA_DISABLED: "true" };
  const gateway = await startGateway({ origin: open.endpoint, config: { accessPoints }, env });
  try {
    for (const path of ["/_refract/", "/_refract/api/state"])
      expect(await send(gateway.endpoint, path)).toMatchObject({
        status: 403,
        text: expect.stringContaining("<Error>"),
      });
  } finally {
    await gateway.stop();
  }
});
