import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startAccessPoints } from "../../contract/object-lambda-host.ts";
import { begin, finish, put, send, succeed } from "../../contract/wire.ts";
import { startDev } from "../../support/dev-server.ts";
import { refract } from "../../support/project.ts";

/** The key chooses the output. Every body notes in the project's folder how many megabytes it has made. */
const ACTS = `
  import { writeFileSync } from "node:fs";
  import { defineTransform } from "s3-refract";
  async function* megabytes(count, note) {
    for (let made = 1; made <= count; made++) {
      if (note) writeFileSync(note, String(made));
      yield Buffer.alloc(1_000_000, "x");
    }
  }
  export default defineTransform({
    name: "acts",
    decide: ({ caller, headers, query, payload }) => ({ caller, headers: Object.keys(headers), query, payload }),
    open(input, { variant }) {
      if (input.key === "echo") return { async *body() { yield Buffer.from(JSON.stringify(variant)); } };
      if (input.key === "known") return { size: 201_000_000, body: () => megabytes(201) };
      if (input.key === "unknown") return { body: () => megabytes(201, variant.query.note) };
      if (input.key === "fails") return { async *body() { yield* megabytes(3); throw new Error("Broken."); } };
      if (input.key === "hangs") return { async *body() { await new Promise(() => {}); } };
      return input;
    },
  });`;

const WRAPPED = `
  import { mapLines, objectLambda } from "s3-refract";
  export const handler = objectLambda(mapLines((line) => line.toUpperCase()), { cache: "none" });`;

let dev: Awaited<ReturnType<typeof startAccessPoints>>;
beforeAll(async () => {
  dev = await startAccessPoints({
    acts: { code: ACTS, payload: { level: 1 }, cache: "none" },
    brief: { code: ACTS, timeout: 3, cache: "none" },
    wrapped: { code: WRAPPED },
    bare: { code: "export const handler = async () => ({ statusCode: 200 });" },
    heavy: { code: WRAPPED, payload: "p".repeat(5000) },
  });
  for (const key of ["echo", "known", "unknown", "fails", "hangs", "a.txt"]) await put(dev.source, key, "text\n");
});
afterAll(() => dev?.stop());

const ask = (call, name = "acts") => send(dev.functionUrl(name), call);

test("decide sees the caller, the payload and the query, but no signature", async () => {
  const seen = JSON.parse((await ask({ key: "echo", query: { q: "a&b é" } })).body.toString());
  expect(seen).toMatchObject({ caller: { name: "ana" }, payload: '{"level":1}', query: { q: "a&b é" } });
  expect(seen.headers).not.toContain("authorization");
});

test.each(["a+b", "a b", "100%.csv", "a/../b", "a//b", "q?x#y", "é", "/plain/a"])("reads the key %s", async (key) => {
  await put(dev.source, key, key);
  expect((await ask({ key })).body.toString()).toBe(key);
});

test("a response is chunked, with its size in our own header", async () => {
  const { headers } = (await begin(dev.functionUrl("acts"), { key: "a.txt" })).resume();
  expect(headers).toMatchObject({ "transfer-encoding": "chunked", "x-refract-content-length": "5" });
  expect(headers["content-length"]).toBeUndefined();
});

test("versionId reads that version", async () => {
  const body = "<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>";
  await succeed(dev.source, { method: "PUT", query: { versioning: "" }, body });
  const versionId = (await put(dev.source, "versions", "old\n")).headers["x-amz-version-id"];
  await put(dev.source, "versions", "new\n");
  expect((await ask({ key: "versions", query: { versionId } }, "wrapped")).body.toString()).toBe("OLD\n");
});

test.each([
  [{ key: "missing" }, 404, "NoSuchKey"],
  [{ key: "a.txt", method: "DELETE" }, 405, "MethodNotAllowed"],
  [{ query: { "list-type": "2" } }, 501, "NotImplemented"],
  [{ key: "a.txt", query: { tagging: "" } }, 501, "NotImplemented"],
  [{ key: "../plain/a" }, 400, "InvalidURI"],
  [{ key: "a//../../plain/a" }, 400, "InvalidURI"],
  [{ key: "known" }, 400, "EntityTooLarge"],
])("%j is refused with %i %s", async (call, status, code) => {
  expect(await ask(call)).toMatchObject({ status, code, cut: false });
});

test("headers that no prelude could hold are refused", async () => {
  const query = { "response-content-disposition": "x".repeat(16_000) };
  expect(await ask({ key: "a.txt", query })).toMatchObject({ status: 400, code: "InvalidRequest" });
});

test("IAM refuses a wrong secret, S3's signing name and an unsigned request", async () => {
  const url = dev.functionUrl("acts");
  const wrong = { ...url, credentials: { ...url.credentials, secretAccessKey: "wrong" } };
  expect((await send(wrong, { key: "a.txt" })).status).toBe(403);
  expect((await send({ ...url, isFunctionUrl: false }, { key: "a.txt" })).body.toString()).toContain("signing name");
  expect((await fetch(`${url.url}/a.txt`)).status).toBe(403);
});

test("a failure in mid-body cuts the response and fails the invocation", async () => {
  expect(await ask({ key: "fails" })).toMatchObject({ status: 200, cut: true });
  await expect.poll(dev.output).toContain("Error: The response was cut: InternalError.");
});

test("a reader that waits holds the function back, and an unknown size is cut at the limit", async () => {
  const note = join(dev.dir, "made");
  const response = await begin(dev.functionUrl("acts"), { key: "unknown", query: { note } });
  await new Promise((resolve) => setTimeout(resolve, 1000));
  expect(Number(readFileSync(note, "utf8"))).toBeLessThan(60);
  let count = 0;
  const read = async () => {
    for await (const chunk of response) count += chunk.length;
  };
  await expect(read()).rejects.toThrow("aborted");
  expect(count).toBeGreaterThan(190_000_000);
  expect(count).toBeLessThanOrEqual(200_000_000);
});

test("work stops before Lambda's timeout, also when the reader stalls", async () => {
  expect(await ask({ key: "hangs" }, "brief")).toMatchObject({ status: 400, code: "RequestTimeout" });
  const stalled = await begin(dev.functionUrl("brief"), { key: "unknown" });
  await expect.poll(dev.output, { timeout: 10_000 }).toContain("[brief] The response was cut: RequestTimeout");
  expect((await finish(stalled)).cut).toBe(true);
});

test("a change to the source reaches the URL", async () => {
  const read = async () => (await ask({ key: "a.txt" }, "wrapped")).body.toString();
  expect(await read()).toBe("TEXT\n");
  writeFileSync(join(dev.dir, "wrapped.ts"), WRAPPED.replace("toUpperCase()", "repeat(2)"));
  await expect.poll(read, { timeout: 20_000 }).toBe("texttext\n");
});

test("the build refuses a plain handler and a payload that Lambda's environment cannot hold", async () => {
  expect((await ask({ key: "a.txt" }, "bare")).status).toBe(502);
  const { status, stderr } = await refract(dev.dir, ["build", "--target", "function-url", "--out", "out"]);
  expect(status).toBe(1);
  expect(stderr).toContain("bare.ts exports only an Object Lambda handler");
  expect(stderr).toMatch(/"heavy" take \d+ bytes, and Lambda holds 4096/);
  expect(existsSync(join(dev.dir, "out/wrapped/index.mjs"))).toBe(true);
});

test("without users, a shipped function answers unsigned requests at its own host name", async () => {
  const open = await startDev({ files: { "seed/samples/a.txt": "ana@example.com\n" }, args: ["--seed", "seed"] });
  try {
    const headers = { host: "redact-pii.lambda-url.localhost" };
    const response = await new Promise((resolve) => get(`${open.endpoint}/a.txt`, { headers }, resolve));
    expect((await finish(response)).body.toString()).toBe("[EMAIL]\n");
    expect(open.output()).toContain(`${open.endpoint}/_refract/url/NAME/KEY`);
  } finally {
    await open.stop();
  }
});
