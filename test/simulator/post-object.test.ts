import { expect, test } from "vitest";
import { amzTimestamp, credentialScope, signLines } from "../../lib/s3/sigv4.ts";
import { start } from "./harness.ts";

function signed(conditions: unknown[], { secret = "test", lifetime = 600_000 } = {}) {
  const scope = { timestamp: amzTimestamp(new Date()), region: "us-east-1", service: "s3" };
  const fields = {
    "x-amz-algorithm": "AWS4-HMAC-SHA256",
    "x-amz-credential": `test/${credentialScope(scope)}`,
    "x-amz-date": scope.timestamp,
  };
  const own = Object.entries(fields).map(([name, value]) => ({ [name]: value }));
  const policy = btoa(
    JSON.stringify({
      expiration: new Date(Date.now() + lifetime),
      conditions: [{ bucket: "data" }, ...own, ...conditions],
    }),
  );
  return { ...fields, policy, "x-amz-signature": signLines(secret, scope, [policy]) };
}

function post(endpoint: string, fields: Record<string, string>, content = "hello") {
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) body.append(name, value);
  body.append("file", new Blob([content]), "a.txt");
  return fetch(`${endpoint}/data`, { method: "POST", body, redirect: "manual" });
}

test("a form's fields describe its object and choose the answer", async () => {
  const { endpoint, get, text } = await start();
  const content = "x".repeat(3_000_000);
  const fields = { key: "k", "Content-Type": "text/x", "x-amz-meta-a": "1", success_action_status: "201" };
  const created = await post(endpoint, fields, content);
  expect([created.status, await created.text()]).toEqual([201, expect.stringContaining("<Key>k</Key>")]);
  expect(await get("k", { Range: "bytes=0-0" })).toMatchObject({ ContentType: "text/x", Metadata: { a: "1" } });
  expect(await text("k")).toBe(content);
  const moved = await post(endpoint, { key: "j", success_action_redirect: "http://localhost/done?a=1" });
  expect(moved.headers.get("location")).toMatch(/^http:\/\/localhost\/done\?a=1&bucket=data&key=j&etag=%22/);
});

test("with users, only what a signed policy allows is stored", async () => {
  const users = [{ name: "ann", accessKeyId: "test", secretAccessKey: "test", allow: ["*"] }];
  const { endpoint, blobs } = await start({ users });
  const key = { key: "k" };
  const refusals: [string, Record<string, string>][] = [
    ["AccessDenied", {}],
    ["SignatureDoesNotMatch", signed([key], { secret: "other" })],
    ["AccessDenied", signed([key], { lifetime: -1000 })],
    ["AccessDenied", signed([["starts-with", "$key", "in/"]])],
    ["AccessDenied", { ...signed([key]), "x-amz-meta-extra": "1" }],
    ["InvalidPolicyDocument", signed([key, {}])],
    ["EntityTooLarge", signed([key, ["content-length-range", 0, 4]])],
    ["EntityTooSmall", signed([key, ["content-length-range", 6, 9]])],
    ["MaxPostPreDataLengthExceededError", { "x-ignore-a": "x".repeat(30_000) }],
  ];
  for (const [code, fields] of refusals)
    expect(await (await post(endpoint, { ...key, ...fields })).text()).toContain(`<Code>${code}</Code>`);
  await expect.poll(blobs).toEqual([]);
  expect((await post(endpoint, { ...key, ...signed([key]) })).status).toBe(204);
});

test("a form that is cut short, or has no file or two, stores nothing", async () => {
  const { raw, blobs } = await start();
  const part = (name: string) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\nk\r\n`;
  for (const [code, body] of [
    ["MalformedPOSTRequest", part("key") + part("file")],
    ["InvalidArgument", `${part("key")}--b--\r\n`],
    ["InvalidArgument", `${part("key")}${part("file")}${part("file")}--b--\r\n`],
  ])
    expect(await raw("POST /data", { "content-type": "multipart/form-data; boundary=b" }, body)).toContain(
      `<Code>${code}</Code>`,
    );
  await expect.poll(blobs).toEqual([]);
});

test("a browser that leaves in mid-file leaves nothing behind", async () => {
  const { open, blobs } = await start();
  const socket = open();
  const part = (name: string) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\nk\r\n`;
  const head =
    "POST /data HTTP/1.1\r\nhost: 127.0.0.1\r\ncontent-length: 9000000\r\ncontent-type: multipart/form-data; boundary=b";
  socket.write(`${head}\r\n\r\n${part("key")}${part("file")}${"x".repeat(100_000)}`);
  await expect.poll(blobs, { timeout: 10_000 }).toHaveLength(1);
  socket.destroy();
  await expect.poll(blobs, { timeout: 10_000 }).toEqual([]);
});
