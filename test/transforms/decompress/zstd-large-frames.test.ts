// Where Node has a zstd of its own, frames like these go to it. They must behave as they do in the WASM.
import { xxhash64 } from "hash-wasm";
import { expect, test } from "vitest";
import { collect } from "../../../lib/bytes/bytes.ts";
import { decode } from "../../../lib/transforms/decompress/formats/zstd/index.ts";
import { inChunks, logBytes, sha256 } from "../../support/bytes.ts";
import { block, frame, LINES, skippableFrame, storedFrame, ZSTD_A, ZSTD_LINES } from "./zstd-frames.ts";

const MIB = 1 << 20;
const read = (bytes, chunkSize?, maxWindowBytes = 128 * MIB) =>
  collect(decode(inChunks(bytes, chunkSize), { maxWindowBytes }));

const log = logBytes(4096);
const blocks = [block("raw", log.length, log), block("run", 5, Buffer.from("-"))];
const plain = Buffer.concat([log, Buffer.from("-----")]);
const checksum = Buffer.from(await xxhash64(plain), "hex").reverse();
const summed = Buffer.concat([frame(20, blocks), checksum.subarray(0, 4)]);
summed[4] |= 0x04;
const edges = [...Array(summed.length).keys()].filter((at) => at < 12 || at > summed.length - 14);

function withStatedSize(size: number) {
  const header = Buffer.from("28b52ffda000000000", "hex");
  header.writeUInt32LE(size, 5);
  return Buffer.concat([header, ...blocks, Buffer.of(0x09, 0, 0, 0x21)]);
}

test.each([1, 2, 4106, 65_536])("large, small and skippable frames keep their order, in chunks of %i", async (size) => {
  const input = Buffer.concat([skippableFrame(3), ZSTD_LINES, summed, skippableFrame(5000), frame(20, blocks), ZSTD_A]);
  expect(String(await read(input, size))).toBe(`${LINES}${plain}${plain}AAAA\n`);
});

test.each([MIB - 1, MIB, MIB + 1])("a frame of %i bytes ends at the edge of a buffer", async (size) => {
  const part = logBytes(size).subarray(0, size);
  const output = await read(Buffer.concat([storedFrame(part), storedFrame(part)]), 3 * MIB);
  expect(sha256(output)).toBe(sha256(Buffer.concat([part, part])));
});

test("a cut in a header, a block or the checksum is refused", async () => {
  for (const end of [...edges.slice(1), 2000])
    for (const before of [Buffer.alloc(0), summed])
      await expect(read(Buffer.concat([before, summed.subarray(0, end)]))).rejects.toThrow("zstd: it is truncated");
});

test("a flipped bit never gives wrong bytes", async () => {
  for (const at of edges)
    for (let bit = 0; bit < 8; bit++) {
      const damaged = Buffer.from(summed);
      damaged[at] ^= 1 << bit;
      await read(damaged).then(
        (output) => expect(output.equals(plain)).toBe(true),
        (error) => expect(error).toMatchObject({ permanent: true, message: expect.stringContaining("zstd") }),
      );
    }
});

test("a bad checksum, a wrong size, a dictionary and trailing junk are named", async () => {
  await expect(read(Buffer.from(summed).fill(0, 100, 101))).rejects.toThrow("its checksum does not match");
  expect(String(await read(withStatedSize(plain.length + 1)))).toBe(`${plain}!`);
  await expect(read(withStatedSize(plain.length + 2))).rejects.toThrow("its data is damaged");
  const needsDictionary = Buffer.concat([Buffer.from("28b52ffd055007", "hex"), summed.subarray(6)]);
  await expect(read(needsDictionary)).rejects.toThrow("an external dictionary");
  await expect(read(Buffer.concat([summed, Buffer.from("junk")]))).rejects.toThrow("not a zstd frame");
});

test("the window limit is the only one, up to 1 GiB", async () => {
  await expect(read(frame(28, blocks))).rejects.toThrow("needs a window of 268435456 bytes");
  expect(String(await read(frame(28, blocks), undefined, 256 * MIB))).toBe(String(plain));
  await expect(read(frame(31, blocks), undefined, 2 ** 31)).rejects.toThrow("a window over 1 GiB");
});
