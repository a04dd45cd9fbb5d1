// With default options, input past a limit is refused by name and without being read to its end.
import { crc32, deflateRawSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Counts } from "../../lib/api/counts.ts";
import { collect } from "../../lib/bytes/bytes.ts";
import { openLocally } from "../../lib/dev/run-locally.ts";
import { decompress, mapLines, pipe, records, redactPii } from "../../lib/index.ts";
import { decodeAwsChunked } from "../../lib/s3/aws-chunked.ts";
import { parseXml } from "../../lib/s3/xml.ts";
import { runTransform } from "../../lib/testing/index.ts";
import { inChunks } from "../support/bytes.ts";
import { rawZip } from "../transforms/decompress/zip-support.ts";
import { frame, zeroBlocks } from "../transforms/decompress/zstd-frames.ts";

const MIB = 2 ** 20;
const GIB = 2 ** 30;
const ZEROS = Buffer.alloc(16 * MIB);
const gzipRepeated = (content: Buffer, times: number) => Buffer.concat(Array(times).fill(gzipSync(content)));

/** Counts the bytes on both sides, and keeps none. */
async function drain(transform, content: Buffer, key: string) {
  const outcome = { read: 0, written: 0, error: "" };
  async function* range(start: number, end: number) {
    for await (const chunk of inChunks(content.subarray(start, end))) {
      outcome.read += chunk.length;
      yield chunk;
    }
  }
  const request = { key, counts: new Counts(), caller: { name: "test" }, payload: "", requestHeaders: {} };
  const done = new AbortController();
  try {
    const { output } = await openLocally(transform, { size: content.length, range }, request, done.signal);
    for await (const chunk of output.body()) outcome.written += chunk.length;
  } catch (error) {
    outcome.error = `${error.code}: ${error.message}`;
  }
  done.abort();
  return outcome;
}

describe("bombs", () => {
  test.each([
    ["gzip", decompress(), () => gzipRepeated(ZEROS, 1024)],
    ["zstd in gzip", pipe(decompress(), decompress()), () => gzipSync(frame(20, zeroBlocks(16 * 1024)))],
  ])("16 GiB of zeros as %s are stopped at 1 GiB", async (_, transform, bomb) => {
    const { written, error } = await drain(transform, bomb(), "bomb");
    expect(error).toMatch(/^EntityTooLarge.*maxExpansion/);
    expect(written).toBeLessThanOrEqual(GIB);
  });

  test.each([
    ["zeros", () => frame(20, zeroBlocks(320))],
    ["identical lines", () => gzipRepeated(Buffer.alloc(16 * MIB, "GET /health 200\n"), 20)],
  ])("320 MiB of %s are no bomb", async (_, file) => {
    expect(await drain(decompress(), file(), "a")).toMatchObject({ written: 320 * MIB, error: "" });
  });

  const entry = { name: "a", method: 8, content: ZEROS, data: deflateRawSync(ZEROS) };

  test.each([
    ["declares its size", { data: Buffer.alloc(3 * MIB), size: 3 * GIB }, /^EntityTooLarge.*maxExpansion/],
    ["hides its size", { size: 1000 }, /longer than its declared size/],
  ])("a ZIP entry that %s gives no byte", async (_, lie, error) => {
    const outcome = await drain(decompress(), rawZip([{ ...entry, ...lie }]), "a.zip");
    expect(outcome).toMatchObject({ written: 0, error: expect.stringMatching(error) });
  });

  test("of entries that share their data, only the one asked for is decoded", async () => {
    const zip = rawZip([entry, ...Array.from({ length: 1000 }, (_, index) => `copy${index}`)]);
    const first = zip.indexOf("PK\x01\x02");
    for (let at = first; at >= 0; at = zip.indexOf("PK\x01\x02", at + 46)) {
      zip.copy(zip, at + 10, first + 10, first + 28);
      zip.writeUInt32LE(0, at + 42);
    }
    expect(await drain(decompress(), zip, "a.zip")).toMatchObject({
      written: 0,
      error: expect.stringMatching(/^InvalidRequest/),
    });
    const { body } = await runTransform(decompress({ entry: "copy7" }), zip);
    expect([body.length, crc32(body)]).toEqual([ZEROS.length, crc32(ZEROS)]);
  });

  test("an archive inside an archive stays packed", async () => {
    const inner = rawZip([entry]);
    const { body } = await runTransform(decompress(), rawZip([{ name: "inner.zip", content: inner }]), {
      key: "a.zip",
    });
    expect(body.equals(inner)).toBe(true);
  });
});

test.each([
  ["a line", mapLines((line) => line), "a.txt", "", "x", /^EntityTooLarge/],
  ["a CSV cell", records({ to: "json" }), "a.csv", 'a,b\n1,2\n3,"', "x", /maxRecordLength/],
  ["a CSV header", records({ to: "json" }), "a.csv", "", "a,", /^EntityTooLarge/],
  ["a JSON record", records({ to: "csv" }), "a.json", '[{"a":"', "x", /maxRecordLength/],
  ["nesting in a record", records({ to: "csv" }), "a.json", '[{"a":', "[", /1000 levels deep/],
  ["JSON nesting", redactPii(), "a.json", "", '{"a":[', /1000 levels deep/],
  ["XML nesting", redactPii(), "a.xml", "", "<a>", /1000 levels deep/],
])("%s without end is refused part of the way", async (_, transform, key, start, filling, cause) => {
  const content = Buffer.alloc(64 * MIB, filling).fill(filling, start.length);
  content.write(start);
  const { read, error } = await drain(transform, content, key);
  expect(error).toMatch(cause);
  expect(read).toBeLessThan(content.length * 0.6);
});

test("endless framing and nesting in a request are refused", async () => {
  async function* endless(start: string, filling: string) {
    for (yield Buffer.from(start); ; ) yield Buffer.from(filling);
  }
  await expect(collect(decodeAwsChunked(endless("1;", "x"), {}))).rejects.toThrow("longer than 1024 bytes");
  await expect(collect(decodeAwsChunked(endless("0\r\n", "a:b\r\n"), {}))).rejects.toThrow("too much follows");
  expect(() => parseXml("<a>".repeat(MIB))).toThrow("nests deeper");
});

test.each([
  '{"public":[\n{"e":"kim@fastmail.com"},\n{"e":"kim@fastmail.com"}\n]}',
  '{\n"public":\n{\n"e":"kim@fastmail.com"\n}\n}',
])("a kept field may still hold lines that look like records: %j", async (text) => {
  expect((await runTransform(redactPii({ fields: { public: "keep" } }), text, { key: "a.json" })).text).toBe(text);
});
