import { zipSync } from "fflate";
import { expect, test, vi } from "vitest";
import { decompress, defineTransform, S3Error } from "../../lib/index.ts";
import { memoryCache } from "../../lib/storage/cache/memory-cache.ts";
import { logBytes, sha256 } from "../support/bytes.ts";
import { MIB, range, startOrigin, upper, upperCase } from "./harness.ts";

const source = logBytes(6 * MIB + 5);
const output = upper(source);

async function setUp(options = {}) {
  const origin = await startOrigin();
  await origin.put("a", source);
  const { transform, counts } = upperCase();
  return { origin, transform, counts, core: origin.instance(transform, options) };
}

test("parallel ranges, a HEAD and a plain GET on two instances cost one pass", async () => {
  const cache = memoryCache();
  const { origin, transform, counts, core } = await setUp({ cache });
  const cores = [core, origin.instance(transform, { cache })];
  const parts = [0, 1, 2, 3, 4, 5, 6].map((i) => cores[i % 2].get("a", range(`${i * MIB}-${(i + 1) * MIB - 1}`)));
  const [head, ...answers] = await Promise.all([core.head("a"), ...parts]);
  expect(sha256(Buffer.concat(answers.map(({ body }) => body)))).toBe(sha256(output));
  expect(head.headers["content-length"]).toBe(String(output.length));
  expect(sha256((await cores[1].get("a")).body)).toBe(sha256(output));
  expect(counts.passes).toBe(1);
});

test("a warm range reads one byte of the source and one block of the cache", async () => {
  const cache = memoryCache();
  const read = vi.spyOn(cache, "read");
  const { origin, core } = await setUp({ cache });
  await core.head("a");
  origin.sent.length = 0;
  expect((await core.get("a", range("3000000-3000999"))).body).toEqual(output.subarray(3_000_000, 3_001_000));
  await core.get("a", { headers: { "if-none-match": "*" } });
  expect(origin.sent).toEqual(["GET a bytes=0-0", "GET a bytes=0-0"]);
  expect(read.mock.calls.reduce((sum, [, span]) => sum + span.end - span.start, 0)).toBe(65_536 + 8);
});

test("a cold GET streams at its reader's pace, and stops when the reader leaves", async () => {
  const { core, counts } = await setUp();
  await core.stream("a", async ({ body }) => {
    for await (const _chunk of body) break;
  });
  await expect.poll(() => counts.live).toBe(0);
  expect(counts.bytes).toBeLessThan(MIB);
});

test("a run outlives the request that started it, and a slow reader holds nobody up", async () => {
  const { core, counts } = await setUp();
  let joined;
  await core.stream("a", async ({ body }) => {
    await body[Symbol.asyncIterator]().next();
    await new Promise((started) => {
      joined = core.stream("a", async (second) => {
        started();
        await core.head("a");
        const chunks = [];
        for await (const chunk of second.body) chunks.push(chunk);
        expect(sha256(Buffer.concat(chunks))).toBe(sha256(output));
      });
    });
  });
  await joined;
  expect(counts.passes).toBe(1);
});

test.each([
  ["no cache", () => undefined],
  ["a cache too small", () => memoryCache(MIB)],
])("with %s, concurrent readers still get their bytes", async (_name, cache) => {
  const { core } = await setUp({ cache: cache() });
  for (let round = 0; round < 2; round++) {
    const [whole, first, last] = await Promise.all([
      core.get("a"),
      core.get("a", range("5-9")),
      core.get("a", range("-7")),
    ]);
    expect([sha256(whole.body), first.body, last.body]).toEqual([
      sha256(output),
      output.subarray(5, 10),
      output.subarray(-7),
    ]);
  }
});

test("untouched bytes are read by range, and a ZIP entry's size comes from the directory", async () => {
  const origin = await startOrigin();
  await origin.put("plain.log", source);
  await origin.put("a.zip", Buffer.from(zipSync({ "a.log": source }, { level: 0 })));
  const core = origin.instance(decompress());
  expect((await core.get("plain.log", range("5000000-5000009"))).body).toEqual(source.subarray(5_000_000, 5_000_010));
  expect((await core.head("a.zip")).headers["content-length"]).toBe(String(source.length));
  const spans = origin.sent.filter((line) => line.startsWith("GET")).map((line) => /(\d+)-(\d+)$/.exec(line));
  expect(spans.reduce((sum, [, first, last]) => sum + (last - first + 1), 0)).toBeLessThan(MIB / 2);
  expect((await core.get("a.zip", range("-10"))).body).toEqual(source.subarray(-10));
});

test.each([
  [true, 1],
  [false, 2],
])("a refusal with permanent: %s is made %i times for two requests", async (permanent, times) => {
  const origin = await startOrigin();
  await origin.put("a", "text");
  const open = vi.fn(() => {
    throw new S3Error("AccessDenied", "No.", { permanent });
  });
  const core = origin.instance(defineTransform({ name: "refuse", open }));
  await expect(core.head("a")).rejects.toMatchObject({ status: 403, message: "No." });
  await expect(core.get("a", range("0-1"))).rejects.toMatchObject({ status: 403, message: "No." });
  expect(open).toHaveBeenCalledTimes(times);
});
