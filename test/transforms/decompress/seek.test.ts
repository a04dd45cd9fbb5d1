import { constants, deflateRawSync, gzipSync, inflateRawSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { seekerOf } from "../../../lib/api/seekable.ts";
import { collect } from "../../../lib/bytes/bytes.ts";
import { decompress } from "../../../lib/transforms/decompress/decompress.ts";
import { decode as bzip2 } from "../../../lib/transforms/decompress/formats/bzip2/index.ts";
import { primer } from "../../../lib/transforms/decompress/formats/gzip/block-start.ts";
import { decode as gzip } from "../../../lib/transforms/decompress/formats/gzip/index.ts";
import { decode as xz } from "../../../lib/transforms/decompress/formats/xz/index.ts";
import { decode as zstd } from "../../../lib/transforms/decompress/formats/zstd/index.ts";
import { inChunks, logBytes, seededRandom } from "../../support/bytes.ts";
import { decodeAll, fixture, LIMITS } from "./block-decoder-checks.ts";
import { skippableFrame, storedFrame, ZSTD_A, ZSTD_LINES } from "./zstd-frames.ts";

const MIB = 2 ** 20;
const LOG = logBytes(MIB);
const repeated = (bytes, times) => Buffer.concat(Array(times).fill(bytes));

async function open(file: Buffer, overrides = {}) {
  const ranges = [];
  const input = {
    key: "a",
    name: "a",
    headers: { metadata: {} },
    size: file.length,
    body: () => inChunks(file),
    peek: async (length) => file.subarray(0, length),
    range(start, end) {
      ranges.push([start, end]);
      return inChunks(file.subarray(start, end), 50_000);
    },
    ...overrides,
  };
  const { body } = await decompress().open(input, { signal: new AbortController().signal });
  return { seeker: seekerOf(body), ranges };
}

/** Every span between two points is right, and together they read the source once. */
async function expectSpans(file: Buffer, plain: Buffer) {
  const { seeker, ranges } = await open(file);
  const points = [];
  expect((await collect(seeker.index((point) => points.push(point)))).equals(plain)).toBe(true);
  for (const [index, from] of [undefined, ...points].entries()) {
    const span = await collect(seeker.resume(from, points[index]));
    expect(span.equals(plain.subarray(from?.at, points[index]?.at)), `span ${index}`).toBe(true);
  }
  if (points.length > 0) expect(ranges.reduce((sum, [start, end]) => sum + end - start, 0)).toBe(file.length);
  expect(points.reduce((sum, { state }) => sum + state.length, 0)).toBeLessThan(file.length * 0.008);
  return points;
}

/** Takes every point that the decoder offers, and goes from each to the next and to the end. */
async function expectEveryPoint(decode, file: Buffer, plain: Buffer, chunkSize?: number) {
  const points = [];
  const recorder = {
    isDue: () => true,
    add: (place, state = []) => points.push({ ...place, from: Buffer.from(state) }),
  };
  expect((await collect(decode(inChunks(file, chunkSize), LIMITS, { points: recorder }))).equals(plain)).toBe(true);
  for (const [index, { input, output, from }] of points.entries()) {
    const rest = await collect(decode(inChunks(file.subarray(input)), LIMITS, { from }));
    expect(rest.equals(plain.subarray(output)), `from point ${index}`).toBe(true);
    const until = points[index + 1] ?? { input: file.length, output: plain.length };
    let length = 0;
    const span = decode(inChunks(file.subarray(input, until.input)), LIMITS, { from });
    for await (const chunk of span) {
      length += chunk.length;
      if (length >= until.output - output) break;
    }
    expect(length).toBe(until.output - output);
  }
  return points;
}

describe("gzip", () => {
  const random = seededRandom(3);
  const noise = Buffer.from(Uint8Array.from({ length: 400_000 }, () => random() * 256));
  const mixed = Buffer.concat([LOG.subarray(0, 300_000), noise, Buffer.alloc(200_000), LOG.subarray(0, 100_000)]);

  test.each([0, 1, 2, 3, 4, 5, 6, 7])("the primer for %i loose bits holds nothing", (count) => {
    // The last block is an empty one, and starts in the loose bits.
    const last = Buffer.alloc(3);
    last.writeUIntLE(0b011 << (8 - count), 0, 3);
    expect(inflateRawSync(Buffer.concat([primer({ count, byte: last[0] }), last.subarray(1)])).length).toBe(0);
  });

  test.each([
    ["small blocks", LOG, { memLevel: 3 }],
    ["fixed codes", LOG, { strategy: constants.Z_FIXED, memLevel: 5 }],
    ["stored text", LOG.subarray(0, 600_000), { level: 0 }],
    ["text, noise and zeros", mixed, { level: 1 }],
  ])("is entered at the blocks of %s, and goes on into the next member", async (_, plain, options) => {
    const file = Buffer.concat([gzipSync(plain, options), Buffer.alloc(3), gzipSync("the end")]);
    const points = await expectEveryPoint(gzip, file, Buffer.concat([plain, Buffer.from("the end")]), 9001);
    expect(points.filter(({ from }) => from.length > 0).length).toBeGreaterThan(1);
  });

  test("has points about 4 MiB apart in one member, which still verifies its checksum", async () => {
    const plain = repeated(LOG, 13);
    const file = gzipSync(plain, { level: 1 });
    const points = await expectSpans(file, plain);
    expect(points.map(({ at }) => Math.floor(at / (4 * MIB)))).toEqual([1, 2, 3].slice(0, Math.max(2, points.length)));
    file[file.length - 6] ^= 1;
    await expect(collect((await open(file)).seeker.resume(points.at(-1), undefined))).rejects.toThrow("checksum");
  });

  test("needs no window for small members with extra fields, as in BGZF", async () => {
    const part = LOG.subarray(0, 65_280);
    const header = Buffer.from("1f8b08040000000000ff0600424302000000", "hex");
    const member = Buffer.concat([header, deflateRawSync(part), gzipSync(part).subarray(-8)]);
    const points = await expectSpans(repeated(member, 140), repeated(part, 140));
    expect(points.map(({ state }) => state.length)).toEqual([7, 7]);
  });

  test("counts its way through tiny members", async () => {
    const part = LOG.subarray(0, 3000);
    expect(await expectSpans(repeated(gzipSync(part), 3000), repeated(part, 3000))).toHaveLength(2);
  });

  test("keeps its points few where they would outweigh the source", async () => {
    const plain = repeated(LOG.subarray(0, 20_000), 700);
    expect(await expectSpans(gzipSync(plain), plain)).toEqual([]);
  });
});

test.each([
  ["bzip2 blocks", bzip2, ["two-blocks", "empty", "small"].map((name) => fixture(`bzip2/${name}.bz2`)), 3],
  ["xz blocks", xz, [fixture("xz/blocks.xz"), Buffer.alloc(8), fixture("xz/sha256.xz")], 3],
  ["zstd frames", zstd, [ZSTD_LINES, skippableFrame(9), storedFrame(LOG.subarray(0, 300_000)), ZSTD_A], 4],
])("%s are points, in every stream", async (_, decode, parts, atLeast) => {
  const file = Buffer.concat(parts);
  const points = await expectEveryPoint(decode, file, await decodeAll(decode, file), 1000);
  expect(points.length).toBeGreaterThanOrEqual(atLeast);
});

test("zstd frames of 1 MiB give a point every 4 MiB", async () => {
  const points = await expectSpans(repeated(storedFrame(LOG), 9), repeated(LOG, 9));
  expect(points.map(({ at }) => at)).toEqual([4 * MIB, 8 * MIB]);
});

test("an input of unknown size has no seeker", async () => {
  expect((await open(gzipSync("a"), { size: undefined })).seeker).toBeUndefined();
});

test("a point of another version is refused", async () => {
  const { seeker } = await open(gzipSync("a"));
  await expect(collect(seeker.resume({ at: 0, state: Buffer.alloc(7, 2) }, undefined))).rejects.toThrow("version 2");
});
