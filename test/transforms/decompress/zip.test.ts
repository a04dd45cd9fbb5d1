import { readFileSync } from "node:fs";
import { deflateRawSync } from "node:zlib";
import { zipSync } from "fflate";
import JSZip from "jszip";
import { describe, expect, it } from "vitest";
import { S3Error } from "../../../lib/s3/error.ts";
import { logBytes, seededRandom, sha256 } from "../../support/bytes.ts";
import { fixture, LOG, open, rawZip, read } from "./zip-support.ts";

const BIG = logBytes(4 * 2 ** 20);
/** Stored deflate blocks, which are deflate64 too, make an entry that lies outside the archive's tail. */
const bigZip = (method: number) =>
  rawZip([{ name: "a", content: BIG, method, data: method ? deflateRawSync(BIG, { level: 0 }) : BIG }]);

describe("reading ZIP", () => {
  it.each(["stored", "deflate", "pipe", "descriptor", "zip64", "bzip2", "xz", "deflate64"])(
    "reads %s, also with leading and trailing bytes",
    async (name) => {
      expect(await read(fixture(name), { chunkSize: 1 })).toEqual(LOG);
      expect(await read(Buffer.concat([Buffer.from("#!/bin/sh\n"), fixture(name), Buffer.alloc(999)]))).toEqual(LOG);
    },
  );

  it("reads a Zip64 end record with extensible data", async () => {
    const archive = fixture("zip64");
    const record = archive.lastIndexOf("PK\x06\x06");
    const extended = Buffer.concat([
      archive.subarray(0, record + 56),
      Buffer.alloc(30, 7),
      archive.subarray(record + 56),
    ]);
    extended.writeBigUInt64LE(44n + 30n, record + 4);
    expect(await read(extended)).toEqual(LOG);
  });

  it("reads zstd entries", async () => {
    const data = readFileSync(new URL("../../fixtures/zip/entry-data.zst", import.meta.url));
    expect(await read(rawZip([{ name: "a", content: LOG, method: 93, data }]))).toEqual(LOG);
  });

  it("reads deflate64's far and long matches", async () => {
    const far = Buffer.concat(Array(16).fill(logBytes(50_000)));
    expect(sha256(await read(fixture("deflate64-far")))).toBe(sha256(far));
    // A fixed block: "a", then a match of 65,538 bytes at distance 1.
    const content = Buffer.alloc(65_539, "a");
    const data = Buffer.from("4b1cfdff0700", "hex");
    expect(sha256(await read(rawZip([{ name: "a", content, method: 9, data }])))).toBe(sha256(content));
  });

  it("reads what jszip and fflate write", async () => {
    const options = { type: "nodebuffer", compression: "DEFLATE", streamFiles: true, comment: "hi" } as const;
    expect(await read(await new JSZip().file("d/é.log", LOG).generateAsync(options))).toEqual(LOG);
    expect(await read(zipSync({ a: LOG }))).toEqual(LOG);
    expect(await read(zipSync({ a: new Uint8Array() }))).toHaveLength(0);
  });

  it("reads an empty entry that has no data", async () => {
    expect(await read(rawZip([{ name: "a", content: Buffer.alloc(0), method: 8 }]))).toHaveLength(0);
  });

  it("sees past the longest comment, full of signatures", async () => {
    expect(String(await read(rawZip(["a"], "PK\x05\x06 ".repeat(13_107))))).toBe("a");
  });

  it("gives the sizes from one range of a small archive", async () => {
    const { file, seen } = await open(fixture("stored"));
    expect(file).toMatchObject({ name: "app.log", size: 2000, compressedSize: 2000 });
    expect(seen.ranges).toBe(1);
  });

  it.each([0, 8, 9])("streams method %i, and closes its range when left", async (method) => {
    const archive = bigZip(method);
    expect(sha256(await read(archive))).toBe(sha256(BIG));
    const { file, seen } = await open(archive);
    const body = file?.body()[Symbol.asyncIterator]();
    await body?.next();
    await new Promise((resolve) => setTimeout(resolve, 30));
    expect(seen.bytes).toBeLessThan(BIG.length / 2);
    await body?.return?.();
    expect(seen).toMatchObject({ ranges: 2, unclosed: 0 });
    await expect(read(archive, { failAfter: 2 ** 20 })).rejects.toThrow("connection cut");
  });
});

describe("refusing ZIP", () => {
  it.each([
    ["encrypted", /encryption/],
    ["lzma", /method 14 \(LZMA\)/],
    ["split-last", /splitting/],
  ])("refuses %s by name, before any body", async (name, message) => {
    await expect(open(fixture(name))).rejects.toThrow(message);
  });

  it("refuses the first part of a split archive", async () => {
    await expect(open(Buffer.concat([Buffer.from("PK\x07\x08"), LOG]))).rejects.toThrow(/splitting/);
  });

  it("never gives the last byte of an entry with a wrong CRC", async () => {
    const archive = bigZip(0);
    archive[100] ^= 1;
    const { file } = await open(archive);
    let size = 0;
    const drain = async () => {
      for await (const chunk of file?.body() ?? []) size += chunk.length;
    };
    await expect(drain()).rejects.toThrow(/ZIP.*CRC-32/);
    expect(size).toBeLessThan(BIG.length);
  });

  it("holds an entry to both of its sizes", async () => {
    const entry = { name: "a", content: LOG, method: 8, data: deflateRawSync(LOG) };
    await expect(read(rawZip([{ ...entry, size: 1999 }]))).rejects.toThrow(/longer/);
    await expect(read(rawZip([{ ...entry, size: 2001 }]))).rejects.toThrow(/shorter/);
    await expect(read(rawZip([{ ...entry, data: entry.data.subarray(0, -1) }]))).rejects.toThrow(/ZIP/);
    await expect(read(rawZip([{ ...entry, data: Buffer.concat([entry.data, LOG]) }]))).rejects.toThrow(/ZIP/);
  });

  it("refuses every truncation, even one that ends with a ZIP stored inside", async () => {
    const archive = rawZip([{ name: "inner.zip", content: fixture("zip64") }]);
    for (let end = 0; end < archive.length; end++)
      await expect(read(archive.subarray(0, end))).rejects.toThrow(/truncated/);
  });

  it("refuses joined archives rather than give one of them", async () => {
    const joined = Buffer.concat([rawZip(["a"]), rawZip(["b"])]);
    await expect(read(joined)).rejects.toThrow(/joined/);
    await expect(read(joined.subarray(0, -1))).rejects.toThrow(/joined/);
  });

  it.each(["deflate", "pipe", "zip64", "deflate64"])(
    "gives the right bytes or an S3Error for a damaged %s",
    async (name) => {
      const random = seededRandom(7);
      const original = fixture(name);
      for (let round = 0; round < 3 * original.length; round++) {
        const archive = Buffer.from(original);
        if (round < archive.length) archive[round] ^= 1 << (round % 8);
        else for (let edits = 0; edits < 3; edits++) archive[Math.floor(random() * archive.length)] = random() * 256;
        const result = await read(archive).catch((error) => error);
        if (!(result instanceof S3Error)) expect(sha256(result)).toBe(sha256(LOG));
      }
    },
  );
});
