// Outputs that outgrow the cache: ranges come through the seek index or a replay, and other entries stay.
import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { seekable } from "../../lib/api/seekable.ts";
import { decompress, defineTransform, pipe, when } from "../../lib/index.ts";
import { diskCache } from "../../lib/storage/cache/disk/disk-cache.ts";
import { memoryCache } from "../../lib/storage/cache/memory-cache.ts";
import { makeFolder } from "../support/project.ts";
import { MIB, range, startOrigin, upper, upperCase } from "./harness.ts";

const TEXT = Buffer.from(randomBytes(6 * MIB).toString("hex"));
const UPPER = upper(TEXT);

function onDisk(maxBytes) {
  const dir = makeFolder({});
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const files = (suffix) =>
    readdirSync(join(dir, "refract-v2"))
      .filter((name) => name.endsWith(suffix))
      .map((name) => join(dir, "refract-v2", name));
  return { cache: diskCache({ dir, maxBytes }), files };
}

/** As `aws s3 cp` does it: a HEAD, then ranges in order, ten at a time. */
async function download(core, key, partBytes) {
  const size = Number((await core.head(key)).headers["content-length"]);
  const parts = [];
  const starts = Array.from({ length: Math.ceil(size / partBytes) }, (_, index) => index * partBytes).entries();
  const work = async () => {
    for (const [index, start] of starts)
      parts[index] = (await core.get(key, range(`${start}-${start + partBytes - 1}`))).body;
  };
  await Promise.all(Array.from({ length: 10 }, work));
  return Buffer.concat(parts);
}

/** Upper-cases, with a restart point at each MiB. `resumed` lists where it was entered. */
function seekableUpperCase(resumeWith = upper) {
  const resumed = [];
  async function* changed(bytes, change) {
    for await (const chunk of bytes) yield change(chunk);
  }
  const transform = defineTransform({
    name: "seekable",
    open: (input) => ({
      body: seekable(() => changed(input.body(), upper), {
        index(mark) {
          for (let at = MIB; at < input.size; at += MIB) mark({ at, state: Buffer.from(String(at)) });
          return changed(input.body(), upper);
        },
        resume(from, until) {
          resumed.push(from?.at ?? 0);
          return changed(input.range(Number(String(from?.state ?? 0)), until?.at ?? input.size), resumeWith);
        },
      }),
    }),
  });
  return { transform, resumed };
}

test.each([
  ["memory", () => memoryCache(3 * MIB)],
  ["disk", () => onDisk(3 * MIB).cache],
])("a copy of an output four times the %s cache takes under three passes, and evicts nothing", async (_, cache) => {
  const origin = await startOrigin();
  await origin.put("large", TEXT);
  await origin.put("small", TEXT.subarray(0, MIB));
  const { transform, counts } = upperCase();
  const core = origin.instance(transform, { cache: cache() });
  await core.get("small");

  expect((await download(core, "large", 300_000)).equals(UPPER)).toBe(true);
  expect(counts.bytes).toBeLessThan(3 * TEXT.length);
  const { passes } = counts;
  expect((await core.get("small")).body.equals(UPPER.subarray(0, MIB))).toBe(true);
  expect(counts.passes).toBe(passes);
});

test("ranges that arrive late cost no further pass, even after the replay has ended", async () => {
  const origin = await startOrigin();
  await origin.put("large", TEXT.subarray(0, 8 * 300_000));
  const { transform, counts } = upperCase();
  const core = origin.instance(transform, { cache: memoryCache(MIB) });
  await core.head("large");
  for (const start of [0, 2, 4, 1, 7, 6, 3, 5].map((part) => part * 300_000)) {
    const { body } = await core.get("large", range(`${start}-${start + 299_999}`));
    expect(body.equals(UPPER.subarray(start, start + 300_000))).toBe(true);
  }
  expect(counts.passes).toBe(2);
});

test.each([
  ["memory", () => memoryCache(2 * MIB)],
  ["disk", () => onDisk(2 * MIB).cache],
])("in the %s cache, a size outlasts newer outputs", async (_, makeCache) => {
  const origin = await startOrigin();
  const keys = ["a", "b", "c", "d", "e", "f"];
  for (const key of keys) await origin.put(key, TEXT.subarray(0, 600_000));
  const { transform, counts } = upperCase();
  const cache = makeCache();
  for (const key of keys) await origin.instance(transform, { cache }).head(key);

  const restarted = origin.instance(transform, { cache });
  expect((await restarted.head("a")).headers["content-length"]).toBe("600000");
  expect(counts.passes).toBe(keys.length);
  await restarted.get("a");
  expect(counts.passes).toBe(keys.length + 1);
});

test("a range decodes only the stretches that it needs, also behind stages that change no byte", async () => {
  const origin = await startOrigin();
  await origin.put("large", TEXT);
  const { transform, resumed } = seekableUpperCase();
  const piped = pipe(transform, when({ key: "other" }, upperCase().transform));
  const core = origin.instance(piped, { cache: memoryCache(MIB) });
  await core.head("large");
  origin.sent.length = 0;

  const { body } = await core.get("large", range(`${7 * MIB - 5}-${7 * MIB + 4}`));
  expect(body.equals(UPPER.subarray(7 * MIB - 5, 7 * MIB + 5))).toBe(true);
  expect(resumed).toEqual([6 * MIB, 7 * MIB]);
  expect(origin.sent).not.toContain("GET large");
  expect((await download(core, "large", 700_001)).equals(UPPER)).toBe(true);
});

test("a later stage that changes bytes cannot inherit the index", async () => {
  const origin = await startOrigin();
  await origin.put("large", TEXT);
  const { transform, resumed } = seekableUpperCase();
  const blank = defineTransform({
    name: "blank",
    open: (input) => ({
      ...input,
      async *body() {
        for await (const chunk of input.body()) yield Buffer.alloc(chunk.length, "*");
      },
    }),
  });
  const core = origin.instance(pipe(transform, blank), { cache: memoryCache(MIB) });
  await core.head("large");
  expect(String((await core.get("large", range(`${9 * MIB}-${9 * MIB + 3}`))).body)).toBe("****");
  expect(resumed).toEqual([]);
});

test("bytes that a decoder gets wrong when it resumes are never served", async () => {
  const origin = await startOrigin();
  await origin.put("large", TEXT);
  const { transform, resumed } = seekableUpperCase((chunk) => chunk);
  const core = origin.instance(transform, { cache: memoryCache(MIB) });
  const { body } = await core.get("large", range(`${5 * MIB}-${5 * MIB + 99}`));
  expect(resumed).not.toEqual([]);
  expect(body.equals(UPPER.subarray(5 * MIB, 5 * MIB + 100))).toBe(true);
});

test.each([
  ["deleted", (path) => rmSync(path)],
  ["zeroed", (path) => writeFileSync(path, readFileSync(path).fill(0))],
  ["cut", (path) => writeFileSync(path, readFileSync(path).subarray(0, 500))],
])("a gzip index that was %s is built again", async (_, damage) => {
  const origin = await startOrigin();
  await origin.put("a.gz", gzipSync(TEXT, { level: 1 }));
  const { cache, files } = onDisk(2 * MIB);
  const core = origin.instance(decompress(), { cache });
  const readEnd = async () => {
    origin.sent.length = 0;
    expect((await core.get("a.gz", range("-1000"))).body.equals(TEXT.subarray(-1000))).toBe(true);
    const firstBytes = origin.sent.map((line) => Number(/bytes=(\d+)-/.exec(line)?.[1] ?? 0));
    return { readsWhole: origin.sent.some((line, at) => firstBytes[at] < MIB && !/-\d{1,5}$/.test(line)) };
  };
  await core.head("a.gz");
  expect(await readEnd()).toEqual({ readsWhole: false });
  for (const path of files(".index1.blob")) damage(path);
  expect(await readEnd()).toEqual({ readsWhole: true });
  expect(await readEnd()).toEqual({ readsWhole: false });
});

test("a cold range reads the source twice, and a warm one reads one byte of it", async () => {
  const origin = await startOrigin();
  await origin.put("a.gz", gzipSync(TEXT.subarray(0, MIB)));
  const core = origin.instance(decompress());
  for (const _state of ["cold", "warm"])
    expect((await core.get("a.gz", range("500000-500009"))).body).toEqual(TEXT.subarray(500_000, 500_010));
  expect(origin.sent).toEqual([
    "GET a.gz bytes=0-4095",
    expect.stringMatching(/^GET a.gz bytes=4096-/),
    "GET a.gz bytes=0-0",
  ]);
});
