import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { logBytes, sha256 } from "../support/bytes.ts";
import { makeFolder } from "../support/project.ts";
import { startGatewayFor, startOrigin } from "./gateway-host.ts";
import { put, succeed } from "./wire.ts";

const PART = 500_000;
const HEADING = Buffer.from("heading\n");

const folder = makeFolder({ passes: "" });
const passesOver = (key: string) => readFileSync(join(folder, "passes"), "utf8").split(`<${key}>`).length - 1;
const code = `
  import { appendFileSync } from "node:fs";
  import { defineTransform } from "s3-refract";
  export default defineTransform({
    name: "heading",
    open: (input) => ({
      async *body() {
        appendFileSync(${JSON.stringify(join(folder, "passes"))}, "<" + input.key + ">");
        yield Buffer.from(${JSON.stringify(HEADING.toString())});
        yield* input.body();
      },
    }),
  });`;

let origin;
let instances = [];
beforeAll(async () => {
  origin = await startOrigin();
  const start = () => startGatewayFor(origin.endpoint, { heading: { code } }, { args: ["--cache", "s3://outputs/c"] });
  instances = await Promise.all([start(), start()]);
});
afterAll(async () => {
  await Promise.all(instances.map((instance) => instance.stop()));
  await origin?.stop();
  rmSync(folder, { recursive: true });
});

const through = (index: number) => instances[index % 2].accessPoint("heading");

async function store(key: string) {
  const source = logBytes(6 * PART - HEADING.length);
  await put(origin.bucket("source"), key, source);
  return Buffer.concat([HEADING, source]);
}

async function rangesOverBoth(key: string, headers = {}) {
  const parts = await Promise.all(
    [0, 1, 2, 3, 4, 5].map((n) =>
      succeed(through(n), { key, headers: { ...headers, range: `bytes=${n * PART}-${(n + 1) * PART - 1}` } }),
    ),
  );
  const etags = [...new Set(parts.map((part) => part.headers.etag))];
  return { etags, hash: sha256(Buffer.concat(parts.map(({ body }) => body))) };
}

test("a download that starts on one instance and spreads over both reads the source once", async () => {
  const output = await store("spread.log");
  const { etag, "content-length": size } = (await succeed(through(0), { method: "HEAD", key: "spread.log" })).headers;
  expect(Number(size)).toBe(output.length);
  expect(await rangesOverBoth("spread.log", { "if-match": etag })).toEqual({ etags: [etag], hash: sha256(output) });
  expect(passesOver("spread.log")).toBe(1);
});

test("instances that both start cold agree on the bytes and the ETag", async () => {
  const output = await store("cold.log");
  expect(await rangesOverBoth("cold.log")).toEqual({ etags: [expect.any(String)], hash: sha256(output) });
});
