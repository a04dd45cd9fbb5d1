import { brotliDecompressSync, gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { compress, decompress, pipe } from "../../lib/index.ts";
import { runTransform } from "../../lib/testing/index.ts";
import { logBytes, sha256 } from "../support/bytes.ts";

test.each([
  ["gzip", gunzipSync, "zlib"],
  ["brotli", brotliDecompressSync, "brotli"],
])("%s gives the same valid bytes whatever the chunking", async (format, decode, library) => {
  for (const [size, level] of [
    [0, 6],
    [2 ** 18, 1],
    [700_001, 5],
  ]) {
    const content = logBytes(size);
    const run = async (chunkSize) => (await runTransform(compress({ format, level }), content, { chunkSize })).body;
    const bodies = await Promise.all([997, 65_536, 2 ** 20].map(run));
    expect(new Set(bodies.map(sha256)).size).toBe(1);
    expect(decode(bodies[0]).equals(content)).toBe(true);
  }
  expect(compress({ format }).settings.library).toBe(process.versions[library]);
});

test("a gzip header has no time and no operating system", async () =>
  expect((await runTransform(compress(), "a")).body.toString("hex", 0, 10)).toBe("1f8b08000000000000ff"));

test.each([
  [{}, "a.csv.gz", "application/gzip", undefined],
  [{ format: "brotli" }, "a.csv.br", "application/x-brotli", undefined],
  [{ format: "brotli", as: "encoding" }, "a.csv", "text/csv", "br"],
])("%o describes its output", async (options, name, contentType, contentEncoding) => {
  const source = { key: "a.csv.gz", headers: { contentDisposition: 'attachment; filename="a.csv.gz"' } };
  const result = await runTransform(pipe(decompress(), compress(options)), gzipSync("a"), source);
  const contentDisposition = `attachment; filename="${name}"`;
  expect(result.name).toBe(name);
  expect(result.headers).toEqual({ contentType, contentEncoding, contentDisposition, metadata: {} });
});

test("a truncated source is an error, not a valid short file", async () => {
  const cut = gzipSync(logBytes(500_000)).subarray(0, -20);
  await expect(runTransform(pipe(decompress(), compress()), cut)).rejects.toMatchObject({ status: 400 });
});

test("a folder marker stays empty", async () =>
  expect((await runTransform(compress(), "", { key: "a/" })).untouched).toBe(true));

test.each([{ level: 10 }, { format: "zstd" }, { levl: 1 }])("%o is refused", (options) =>
  expect(() => compress(options)).toThrow(/^compress: /),
);
