import { forwardHeaders } from "s3-refract";
import { expect, test } from "vitest";
import { runTransform } from "../../lib/testing/index.ts";

const headers = { contentType: "text/csv", contentEncoding: "gzip", metadata: { owner: "ana", "internal-id": "7" } };
const forwarded = async (options, payload?) =>
  (await runTransform(forwardHeaders(options), "x", { headers, payload })).headers;

test.each([
  [undefined, headers],
  [{ allow: ["X-Amz-Meta-Owner"] }, { contentEncoding: "gzip", metadata: { owner: "ana" } }],
  [{ deny: ["content-*", "x-amz-meta-internal-*"] }, { metadata: { owner: "ana" } }],
  [
    { rename: { "x-amz-meta-owner": "Content-Language" } },
    { ...headers, contentLanguage: "ana", metadata: { "internal-id": "7" } },
  ],
  [
    { deny: ["*"], set: { "Content-Type": "text/plain" } },
    { contentType: "text/plain", metadata: {} },
  ],
])("%j", async (options, expected) => {
  expect(await forwarded(options)).toEqual(expected);
});

test("rules may come from the payload", async () => {
  expect(await forwarded({}, '{"headers":{"deny":["*"]}}')).toEqual({ metadata: {} });
  expect(await forwarded({}, "not for us")).toEqual(headers);
  await expect(forwarded({}, '{"headers":{"deny":')).rejects.toThrow(/not JSON/);
  await expect(forwarded({}, '{"headers":{"denny":[]}}')).rejects.toThrow(/denny/);
});

test("a name that cannot be forwarded is refused, not ignored", () => {
  expect(() => forwardHeaders({ deny: ["owner"] })).toThrow(/x-amz-meta-NAME/);
  expect(() => forwardHeaders({ set: { ETag: "x" } })).toThrow(/"ETag"/);
});
