// Clients believe a listing: they skip what is listed as empty, and learn every name in it.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { makeFolder } from "../support/project.ts";
import { startGatewayFor, startOrigin } from "./gateway-host.ts";
import { type ListQuery, listObjects, listPages } from "./listing.ts";
import { startAccessPoints } from "./object-lambda-host.ts";
import { put, send, succeed } from "./wire.ts";

const switches = makeFolder();
afterAll(() => rmSync(switches, { recursive: true }));

const REPACK = `import { compress, decompress, pipe, redactPii } from "s3-refract";
  export default pipe(decompress(), redactPii(), compress());`;
const TENANTS = `import { decompress, defineTransform, pipe, S3Error } from "s3-refract";
  function decide({ key, caller }) {
    if (!key.includes(caller.name)) throw new S3Error("AccessDenied");
  }
  export default pipe(defineTransform({ name: "tenants", decide }), decompress());`;
const FLAKY = `import { existsSync } from "node:fs";
  import { mapLines } from "s3-refract";
  export default mapLines((line) => {
    if (line === "flaky" && existsSync(${JSON.stringify(join(switches, "down"))})) throw new Error("The service is down.");
    return line + "!";
  });`;
const ACCESS_POINTS = {
  repack: { code: REPACK },
  "repack-fast": { code: REPACK, listSizes: "source" },
  flaky: { code: FLAKY },
  tenants: { code: TENANTS },
  hiding: { code: TENANTS, listRefused: "hide" },
  "hiding-fast": { code: TENANTS, listRefused: "hide", listSizes: "source" },
};

async function startBehindGateway() {
  const origin = await startOrigin();
  const gateway = await startGatewayFor(origin.endpoint, ACCESS_POINTS);
  const stop = () => gateway.stop().then(() => origin.stop());
  return { source: origin.bucket("source"), plain: origin.bucket("plain"), accessPoint: gateway.accessPoint, stop };
}

describe.each([
  ["Object Lambda", () => startAccessPoints(ACCESS_POINTS)],
  ["the gateway", startBehindGateway],
])("through %s", (_name, start) => {
  let host;
  beforeAll(async () => {
    host = await start();
  });
  afterAll(() => host?.stop());

  const sizesIn = async (name, prefix) =>
    (await listObjects(host.accessPoint(name), prefix)).map(({ key, size }) => [key, size]);

  test("a damaged or refused object is not listed as empty, and its listed bytes give the cause", async () => {
    await put(host.source, "bad/ana.gz", gzipSync("some text").subarray(0, 15));
    await put(host.source, "bad/ben.gz", gzipSync("some text"));
    expect(await sizesIn("tenants", "bad/")).toEqual([
      ["bad/ana.gz", 4096],
      ["bad/ben.gz", 4096],
    ]);
    const statusOf = async (key) =>
      (await send(host.accessPoint("tenants"), { key, headers: { range: "bytes=0-0" } })).status;
    expect([await statusOf("bad/ana.gz"), await statusOf("bad/ben.gz")]).toEqual([400, 403]);
  });

  test("a folder marker stays empty, even where it is refused, and its metadata is still redacted", async () => {
    await put(host.source, "csv/", "", { "x-amz-meta-owner": "ana@example.org" });
    for (const name of ["repack", "repack-fast", "tenants"]) expect(await sizesIn(name, "csv/")).toEqual([["csv/", 0]]);
    const { body, headers } = await succeed(host.accessPoint("repack"), { key: "csv/" });
    expect([body.length, headers["content-encoding"], headers["x-amz-meta-owner"]]).toEqual([0, undefined, "[EMAIL]"]);
  });

  test('with listSizes "source", an empty source whose output is not empty is still not listed as empty', async () => {
    await put(host.source, "empty/a.log", "");
    const listed = await sizesIn("repack-fast", "empty/");
    const { body } = await succeed(host.accessPoint("repack-fast"), { key: "empty/a.log" });
    expect([listed, body.length > 0]).toEqual([[["empty/a.log", body.length]], true]);
  });

  test("a transform that throws ends the page or fails it, and the next try is right", async () => {
    for (const [key, text] of Object.entries({ a: "sound", b: "flaky", c: "sound" }))
      await put(host.source, `once/${key}`, text);
    writeFileSync(join(switches, "down"), "");
    const page = (query) => send(host.accessPoint("flaky"), { query: { prefix: "once/", ...query } });
    const first = (await page({})).body.toString();
    expect([first.match(/(?<=<Key>)[^<]*/g), first.includes("<IsTruncated>true")]).toEqual([["once/a"], true]);
    expect((await page({ marker: "once/a" })).status).toBe(500);
    rmSync(join(switches, "down"));
    expect(await sizesIn("flaky", "once/")).toEqual(["a", "b", "c"].map((key) => [`once/${key}`, 6]));
  });

  test('with listRefused "hide", listings are those of a bucket that holds only the caller\'s keys', async () => {
    const keys = "a-ben,ana,b/ben/1,b/ben/2,b/z-ana,ben/1,ben/2,ben/3,c/ana/1,c/ben,d-ben,e ana,y-ben,z/ben".split(",");
    for (const key of keys) await put(host.source, `t/${key}`, key);
    for (const key of keys.filter((key) => key.includes("ana"))) await put(host.plain, `t/${key}`, key);
    const queries = fc.record({
      version: fc.constantFrom(1, 2),
      prefix: fc.constantFrom("t/", "t/", "t/b", "t/b/", "t/z"),
      delimiter: fc.constantFrom(undefined, "/"),
      pageSize: fc.constantFrom(undefined, 1, 2, 3),
      urlEncoded: fc.boolean(),
    }) as fc.Arbitrary<ListQuery>;
    const namesIn = (pages) =>
      pages.flatMap(({ objects, prefixes }) => [...objects.map(({ key }) => key), ...prefixes]).sort();
    const property = fc.asyncProperty(fc.constantFrom("hiding", "hiding-fast"), queries, async (name, query) => {
      const pages = await listPages(host.accessPoint(name), query);
      expect(namesIn(pages)).toEqual(namesIn(await listPages(host.plain, query)));
      for (const page of pages) expect(namesIn([page]).length).toBeLessThanOrEqual(query.pageSize ?? 1000);
      for (const { next = "" } of pages) expect(next + Buffer.from(next.slice(1), "base64url")).not.toContain("ben");
    });
    await fc.assert(property, { seed: 12, numRuns: 30, endOnFailure: true });
  });
});
