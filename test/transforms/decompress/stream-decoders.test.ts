import { setTimeout } from "node:timers/promises";
import { brotliCompressSync, constants, crc32, deflateSync, gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import * as fzstd from "fzstd";
import * as pako from "pako";
import { describe, expect, test } from "vitest";
import { collect } from "../../../lib/bytes/bytes.ts";
import { decode as brotli } from "../../../lib/transforms/decompress/formats/brotli/index.ts";
import { decode as gzip } from "../../../lib/transforms/decompress/formats/gzip/index.ts";
import { decode as zlib } from "../../../lib/transforms/decompress/formats/zlib/index.ts";
import { decode as zstd } from "../../../lib/transforms/decompress/formats/zstd/index.ts";
import { inChunks, logBytes, sha256 } from "../../support/bytes.ts";
import {
  block,
  frame,
  LINES,
  skippableFrame,
  storedFrame,
  ZSTD_A,
  ZSTD_B,
  ZSTD_LINES,
  zeroBlocks,
} from "./zstd-frames.ts";

const MIB = 1 << 20;
const limits = { maxWindowBytes: 128 * MIB };
const quickBrotli = (bytes) => brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 2 } });
const read = (decode, bytes, chunkSize?) => collect(decode(inChunks(bytes, chunkSize), limits));
const refusal = (format) => ({ code: "InvalidCompressedData", message: expect.stringContaining(format) });

const codecs = [
  { name: "gzip", decode: gzip, encode: gzipSync, sample: Buffer.from(pako.gzip(LINES)) },
  { name: "zlib", decode: zlib, encode: deflateSync, sample: Buffer.from(pako.deflate(LINES)) },
  { name: "brotli", decode: brotli, encode: quickBrotli, sample: quickBrotli(LINES) },
  { name: "zstd", decode: zstd, encode: storedFrame, sample: ZSTD_LINES },
];

describe.each(codecs)("$name", ({ name, decode, encode, sample }) => {
  test.each([1, 7, sample.length, 65_536])("reads every stream, in chunks of %i", async (size) => {
    const input = Buffer.concat([sample, encode(Buffer.alloc(0)), sample]);
    expect(await read(decode, input, size)).toEqual(Buffer.concat([LINES, LINES]));
  });

  test("reads streams that end on and around the edges of its buffers", async () => {
    const sizes = fc.array(fc.constantFrom(0, 1, 262_143, 262_144, 262_145, 524_288), { minLength: 1, maxLength: 3 });
    const log = logBytes(524_288);
    const property = fc.asyncProperty(sizes, fc.integer({ min: 500, max: 900_000 }), async (lengths, chunkSize) => {
      const parts = lengths.map((length) => log.subarray(0, length));
      const output = await read(decode, Buffer.concat(parts.map((part) => encode(part))), chunkSize);
      expect(sha256(output)).toBe(sha256(Buffer.concat(parts)));
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  test("reads a great many tiny streams, across the edges of its input and its buffers", async () => {
    const log = logBytes(1000);
    const parts = Array.from({ length: 700 }, (_, index) => log.subarray(0, (index * 37) % 1000));
    const output = await read(decode, Buffer.concat(parts.map((part) => encode(part))), 9001);
    expect(sha256(output)).toBe(sha256(Buffer.concat(parts)));
  });

  test("refuses a cut at any byte, in the first stream or the second", async () => {
    const input = Buffer.concat([sample, sample]);
    for (let end = 0; end < input.length; end++) {
      if (end === sample.length) continue;
      await expect(read(decode, input.subarray(0, end))).rejects.toThrow(`${name}: it is truncated`);
    }
  });

  test.each([1, 65_536])("refuses trailing junk, in chunks of %i", async (size) => {
    const input = Buffer.concat([sample, Buffer.from("trailing junk")]);
    await expect(read(decode, input, size)).rejects.toMatchObject(refusal(name));
  });

  // Brotli has no checksum, so a flipped bit may well give other bytes.
  if (name !== "brotli")
    test("never gives wrong bytes after a flipped bit", async () => {
      for (let bit = 0; bit < sample.length * 8; bit++) {
        const damaged = Buffer.from(sample);
        damaged[bit >> 3] ^= 1 << (bit & 7);
        await read(decode, damaged).then(
          (output) => expect(output.equals(LINES)).toBe(true),
          (error) => expect(error).toMatchObject({ permanent: true, message: expect.stringContaining(name) }),
        );
      }
    });

  test("waits for a stalled reader, and closes its input when that reader leaves", async () => {
    const stream = name === "zstd" ? frame(20, zeroBlocks(16)) : encode(Buffer.alloc(16 * MIB));
    const source = { pulls: 0, closed: false };
    async function* endless() {
      try {
        for (;;) {
          source.pulls++;
          yield stream;
        }
      } finally {
        source.closed = true;
      }
    }
    const before = process.memoryUsage().arrayBuffers;
    for await (const chunk of decode(endless(), limits)) {
      await setTimeout(100);
      expect(chunk.length).toBeLessThanOrEqual(MIB);
      expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(4 * MIB);
      break;
    }
    expect(source).toEqual({ pulls: 1, closed: true });
  });

  test("passes on its input's error", async () => {
    const failure = new Error("connection cut");
    async function* cut() {
      yield sample.subarray(0, 30);
      throw failure;
    }
    await expect(collect(decode(cut(), limits))).rejects.toBe(failure);
  });

  test("keeps concurrent streams apart", async () => {
    const logs = [1, 2, 3, 4].map((seed) => logBytes(MIB, seed));
    const outputs = await Promise.all(logs.map((log) => read(decode, encode(log), 9000)));
    expect(outputs.map(sha256)).toEqual(logs.map(sha256));
  });
});

test.each([1, 25, 65_536])("gzip reads past zero padding, in chunks of %i", async (size) => {
  const input = Buffer.concat([gzipSync("AAAA\n"), Buffer.alloc(512), gzipSync("BB\n"), Buffer.alloc(100)]);
  expect(String(await read(gzip, input, size))).toBe("AAAA\nBB\n");
});

test("gzip verifies each of many tiny members, padded or not", async () => {
  const members = [0, 1, 0, 3, 0].map((padding) => Buffer.concat([gzipSync("A\n"), Buffer.alloc(padding)]));
  expect(String(await read(gzip, Buffer.concat(members)))).toBe("A\n".repeat(5));
  members[2][members[2].length - 8] ^= 1;
  await expect(read(gzip, Buffer.concat(members))).rejects.toThrow("its checksum does not match");
});

test("gzip skips a header's optional fields, and verifies its checksum", async () => {
  const fields = Buffer.from(`1f8b081e0000000000ff0300010203${Buffer.from("a.log\0text\0").toString("hex")}`, "hex");
  const sum = Buffer.alloc(2);
  sum.writeUInt16LE(crc32(fields) & 0xffff);
  const file = Buffer.concat([fields, sum, gzipSync(LINES).subarray(10)]);
  expect(gunzipSync(file)).toEqual(LINES);
  for (const size of [1, 65_536]) expect(await read(gzip, file, size)).toEqual(LINES);
  await expect(read(gzip, file.fill(9, 13, 14))).rejects.toThrow("a header does not match its checksum");
});

test("zlib names a preset dictionary", async () => {
  await expect(read(zlib, deflateSync(LINES, { dictionary: LINES }))).rejects.toThrow("a preset dictionary");
});

test("brotli keeps to the window limit", async () => {
  const output = collect(brotli(inChunks(quickBrotli(LINES)), { maxWindowBytes: MIB }));
  await expect(output).rejects.toThrow("needs a window of 4194304 bytes");
});

describe("zstd frames", () => {
  test.each([1, 65_536])("skippable ones are skipped anywhere, in chunks of %i", async (size) => {
    const input = Buffer.concat([skippableFrame(0), ZSTD_A, skippableFrame(3000), ZSTD_B, skippableFrame(1)]);
    expect(String(await read(zstd, input, size))).toBe("AAAA\nBB\n");
  });

  test("a bad checksum is named", async () => {
    const damaged = Buffer.concat([ZSTD_A.subarray(0, -4), Buffer.alloc(4)]);
    await expect(read(zstd, damaged)).rejects.toThrow("zstd: its checksum does not match");
  });

  test("the tests' own frames are valid to another decoder", () => {
    expect(Buffer.from(fzstd.decompress(storedFrame(LINES)))).toEqual(LINES);
  });

  test("a match 100 MiB back is found, as with --long=27", async () => {
    // No literals, then one sequence whose three codes are fixed: 0 literals, a 26-bit offset, 8 bytes long.
    const farMatch = Buffer.from([0, 1, 0x54, 0, 26, 5, 0, 0, 0, 0]);
    farMatch.writeUInt32LE(100 * MIB + 8 + 3, 6);
    const marker = block("raw", 8, Buffer.from("far away"));
    const input = frame(27, [marker, ...zeroBlocks(100), block("compressed", farMatch.length, farMatch)]);
    let last: Uint8Array = Buffer.alloc(0);
    for await (last of zstd(inChunks(input), limits));
    expect(String(last.subarray(-8))).toBe("far away");
  });

  test("a window over the limit is refused, and served once the limit is raised", async () => {
    const input = Buffer.concat([ZSTD_A, frame(28, [block("raw", 2, Buffer.from("hi"))])]);
    await expect(read(zstd, input)).rejects.toThrow("needs a window of 268435456 bytes");
    expect(String(await collect(zstd(inChunks(input), { maxWindowBytes: 256 * MIB })))).toBe("AAAA\nhi");
  });

  test("a single segment counts as the window", async () => {
    await expect(read(zstd, Buffer.from("28b52ffda000000040010000", "hex"))).rejects.toThrow("window of 1073741824");
  });
});
