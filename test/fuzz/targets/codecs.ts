import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { decompress } from "../../../lib/index.ts";
import { runTransform } from "../../../lib/testing/run-transform.ts";
import { logBytes } from "../../support/bytes.ts";
import { snappyFramed, snappyHadoop, snappyRaw, snappyXerial } from "../../support/snappy.ts";
import { javaBlocks } from "../../transforms/decompress/lz4-java.ts";
import { skippableFrame, ZSTD_A, ZSTD_LINES } from "../../transforms/decompress/zstd-frames.ts";
import { mutate } from "../mutate.ts";
import { outputOf, type Target } from "../target.ts";

const LOG = logBytes(2000);
const transform = decompress({ maxOutputBytes: 2 ** 24 });

const fixtures = (folder: string, names: string) =>
  names.split(" ").map((name) => readFileSync(`test/fixtures/${folder}/${name}`));

function codec(suffix: string, files: Buffer[], hasChecksum: boolean): Target {
  const options = { key: `a.${suffix}` };
  return async (dice) => {
    const valid = dice.pick(files);
    const { body: content } = await runTransform(transform, valid, options);
    const input = mutate(dice, valid);
    return {
      input,
      async check() {
        const output = await outputOf(dice, transform, input, options);
        if (!output) return false;
        if (output.size !== undefined) assert.equal(output.body.length, output.size, "Not the size announced");
        if (!hasChecksum || output.untouched || output.body.equals(content)) return true;
        // A cut between two members or frames leaves a valid file, and in a ZIP a whole entry can be emptied.
        const isPrefix = content.subarray(0, output.body.length).equals(output.body);
        const isWholeMembers = [0, LOG.length].includes(output.body.length);
        assert(isPrefix && isWholeMembers, "Wrong bytes passed a checksum");
        assert(suffix === "zip" || input.length < valid.length, "Content was lost");
        return true;
      },
    };
  };
}

const zips = "stored deflate deflate64 descriptor pipe zip64 bzip2 xz".replace(/\w+/g, "$&.zip");

export const CODECS: Record<string, Target> = {
  gzip: codec("gz", [gzipSync(LOG), Buffer.concat([gzipSync(LOG), Buffer.alloc(4), gzipSync("more")])], true),
  zlib: codec("zz", [deflateSync(LOG), deflateSync(LOG, { level: 0 })], true),
  brotli: codec("br", [brotliCompressSync(LOG)], false),
  zstd: codec("zst", [ZSTD_LINES, Buffer.concat([skippableFrame(5), ZSTD_A])], true),
  bzip2: codec("bz2", fixtures("bzip2", "small.bz2 empty.bz2"), true),
  xz: codec("xz", fixtures("xz", "crc32.xz crc64.xz blocks.xz uncompressed-chunk.xz sha256.xz bcj.xz delta.xz"), true),
  lzma: codec("lzma", fixtures("lzma", "log.lzma"), false),
  lzip: codec("lz", fixtures("lzma", "log.lz"), true),
  "Java's lz4": codec("lz4", [await javaBlocks(LOG)], true),
  lz4: codec("lz4", fixtures("lz4", "small.lz4 stored.lz4"), true),
  "legacy lz4": codec("lz4", fixtures("lz4", "legacy.lz4"), false),
  "framed snappy": codec("sz", [snappyFramed(LOG)], true),
  "other snappy": codec("snappy", [snappyRaw(LOG), snappyHadoop(LOG), snappyXerial(LOG)], false),
  zip: codec("zip", fixtures("zip", zips), true),
};
