import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { bytesOf, collect } from "../../../lib/bytes/bytes.ts";
import { S3Error } from "../../../lib/s3/error.ts";
import { decode } from "../../../lib/transforms/decompress/formats/xz/index.ts";
import { inChunks, logBytes, seededRandom } from "../../support/bytes.ts";

// The fixtures were made by xz 5.4, most of them from these bytes.
const LOG = logBytes(2000);
const LIMITS = { maxWindowBytes: 128 * 2 ** 20 };
const fixture = (name: string) => readFileSync(new URL(`../../fixtures/xz/${name}.xz`, import.meta.url));
const read = (bytes: Uint8Array, chunkSize?: number) => collect(decode(inChunks(bytes, chunkSize), LIMITS));

describe("xz", () => {
  const kinds = ["crc32", "crc64", "sha256", "none", "blocks", "level-9", "dictionary-96m", "bcj", "delta"];

  it.each(kinds)("reads %s, whole and a byte at a time", async (name) => {
    expect(await read(fixture(name))).toEqual(LOG);
    expect(await read(fixture(name), 1)).toEqual(LOG);
  });

  it.each([1, 7, 65_536])("reads every stream, across padding, in chunks of %i", async (size) => {
    const streams = ["crc32", "empty", "uncompressed-chunk", "blocks"].map(fixture);
    const file = Buffer.concat(streams.flatMap((stream, at) => [stream, Buffer.alloc(4 * at)]));
    expect((await read(file, size)).toString()).toBe(`${LOG}hello\n${LOG}`);
  });

  it.each([
    ["\0\0\0", /padding/],
    ["junk", /other data follows/],
    ["\xfd7z", /truncated/],
  ])("refuses %j after the end", async (junk, message) => {
    await expect(read(Buffer.concat([fixture("crc64"), Buffer.from(junk, "latin1")]))).rejects.toThrow(message);
  });

  it("names a filter that it lacks", async () => {
    await expect(read(fixture("ia64"))).rejects.toMatchObject({
      code: "UnsupportedCompression",
      message: expect.stringContaining("IA-64"),
    });
  });

  it("holds a later stream to the window limit too", async () => {
    const output = decode(bytesOf(fixture("crc32"), fixture("level-9")), { maxWindowBytes: 2 ** 20 });
    await expect(collect(output)).rejects.toThrow(/window of 67108864 bytes/);
  });

  it("calls every truncation one", async () => {
    const file = fixture("blocks");
    for (let end = 0; end < file.length; end++) await expect(read(file.subarray(0, end))).rejects.toThrow(/truncated/);
  });

  it.each(["crc32", "blocks"])("gives the right bytes or an S3Error for a damaged %s", async (name) => {
    const random = seededRandom(7);
    const original = fixture(name);
    for (let round = 0; round < 2 * original.length; round++) {
      const file = Buffer.from(original);
      if (round < file.length) file[round] ^= 1 << (round % 8);
      else for (let edits = 0; edits < 3; edits++) file[Math.floor(random() * file.length)] = random() * 256;
      const result = await read(file).catch((error) => error);
      if (!(result instanceof S3Error)) expect(result).toEqual(LOG);
    }
  });

  it("yields small chunks, reads no further than asked, and closes its input when left", async () => {
    const seen = { pulls: 0, closed: false };
    async function* input() {
      try {
        for (;;) {
          seen.pulls++;
          yield fixture("zeros-16m");
        }
      } finally {
        seen.closed = true;
      }
    }
    let total = 0;
    for await (const chunk of decode(input(), LIMITS)) {
      expect(chunk.length).toBeLessThanOrEqual(2 ** 20);
      total += chunk.length;
      if (total >= 16 * 2 ** 20) break;
    }
    expect(seen).toEqual({ pulls: 1, closed: true });
  });

  it("lets one stream finish while another is stalled", async () => {
    const stalled = decode(bytesOf(fixture("zeros-16m")), LIMITS)[Symbol.asyncIterator]();
    const first = await stalled.next();
    expect(await read(fixture("blocks"))).toEqual(LOG);
    const rest = await collect({ [Symbol.asyncIterator]: () => stalled });
    expect(Buffer.concat([first.value, rest]).equals(Buffer.alloc(16 * 2 ** 20))).toBe(true);
  });

  it("passes on an error from its input", async () => {
    const failure = new Error("connection cut");
    async function* input() {
      yield fixture("crc64").subarray(0, 100);
      throw failure;
    }
    await expect(collect(decode(input(), LIMITS))).rejects.toBe(failure);
  });
});
