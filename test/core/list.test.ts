import { gzipSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { decompress, pipe, S3Error } from "../../lib/index.ts";
import { startOrigin, upperCase } from "./harness.ts";

const KEYS = ["a", "b/1", "c", "d", "e/1", "f", "g"];

async function setUp(before, options = {}) {
  const origin = await startOrigin();
  for (const key of KEYS) await origin.put(key, gzipSync(`text of ${key}`));
  return { origin, core: origin.instance(pipe(decompress(), upperCase({ before }).transform), options) };
}

const sizes = ({ objects }) => objects.map(({ key, size }) => [key, size]);

test.each([
  ["V1", {}, (page) => ({ marker: page.NextMarker })],
  ["V2", { "list-type": "2" }, (page) => ({ "continuation-token": page.NextContinuationToken })],
])("%s: when the budget ends the page is shorter, and the next goes on from there", async (_name, query, next) => {
  let onStuck;
  const stuck = new Promise((resolve) => (onStuck = resolve));
  const { origin, core } = await setUp((key) => key === "d" && onStuck && new Promise(onStuck));
  // With their records settled, these two are judged as soon as the store's page is there.
  origin.ageObjects(5000);
  for (const key of ["a", "c"]) await core.head(key);
  vi.useRealTimers();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const listing = core.list({ ...query, delimiter: "/" }, { seconds: 3600 });
  await stuck;
  await vi.advanceTimersByTimeAsync(20_000);
  vi.useRealTimers();
  const first = await listing;
  onStuck = undefined;
  expect(first).toMatchObject({ IsTruncated: "true", MaxKeys: "1000", prefixes: ["b/"] });
  expect(sizes(first)).toEqual([
    ["a", 9],
    ["c", 9],
  ]);
  const second = await core.list({ ...query, delimiter: "/", ...next(first) });
  expect(second).toMatchObject({ IsTruncated: "false", prefixes: ["e/"] });
  expect(sizes(second)).toEqual([
    ["d", 9],
    ["f", 9],
    ["g", 9],
  ]);
});

test("an object that is corrupt or refused is listed as unreadable, and not as empty", async () => {
  const { origin, core } = await setUp(async (key) => {
    if (key === "c") throw new S3Error("AccessDenied");
  });
  await origin.put("d", gzipSync("some text").subarray(0, 15));
  const { objects } = await core.list();
  const unreadable = objects.filter(({ etag, size }) => etag === '"unreadable-1"' && size === 4096);
  expect(unreadable.map(({ key }) => key)).toEqual(["c", "d"]);
  expect(objects).toHaveLength(KEYS.length);
});

test("an object that is too slow fails the page that it opens", async () => {
  const { core } = await setUp((key) => key === "a" && new Promise(() => {}));
  await expect(core.list({}, { seconds: 0.5 })).rejects.toMatchObject({ code: "RequestTimeout" });
});

test("a declared size of 0 is checked before it is listed", async () => {
  const origin = await startOrigin();
  await origin.put("a", "text");
  const body = () => {
    throw new S3Error("InvalidRequest");
  };
  const core = origin.instance({ name: "lying", open: () => ({ size: 0, body }) });
  expect(sizes(await core.list())).toEqual([["a", 4096]]);
});

test("a passing failure ends the page, and fails a page that it opens", async () => {
  const { core } = await setUp(async (key) => {
    if (key === "c") throw new S3Error("SlowDown");
  });
  expect(sizes(await core.list())).toEqual([
    ["a", 9],
    ["b/1", 11],
  ]);
  await expect(core.list({ marker: "b/1" })).rejects.toMatchObject({ status: 503 });
});

test("a warm listing asks the source for nothing else", async () => {
  const { origin, core } = await setUp(async () => {});
  // A listing trusts only what was learnt of an object that was a few seconds old.
  origin.ageObjects(5000);
  const cold = await core.list();
  origin.sent.length = 0;
  expect(await core.list()).toEqual(cold);
  expect(origin.sent).toEqual(["GET"]);
});

test('listSizes: "source" measures nothing', async () => {
  const { origin, core } = await setUp(async () => {}, { listSizes: "source" });
  expect(sizes(await core.list())[0]).toEqual(["a", gzipSync("text of a").length]);
  expect(origin.sent).toEqual(["GET"]);
});
