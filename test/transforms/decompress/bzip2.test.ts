import { describe, expect, it } from "vitest";
import { decode } from "../../../lib/transforms/decompress/formats/bzip2/index.ts";
import { logBytes } from "../../support/bytes.ts";
import {
  decodeAll,
  expectDecodes,
  expectZerosInSmallChunks,
  fixture,
  itKeepsTheContract,
  itStreams,
} from "./block-decoder-checks.ts";

const plain = logBytes(1500);
const small = fixture("bzip2/small.bz2");
const empty = fixture("bzip2/empty.bz2");

function flipped(at: number, mask: number) {
  const bytes = Buffer.from(small);
  bytes.writeUInt8(bytes.readUInt8(at) ^ mask, at);
  return bytes;
}

describe("bzip2", () => {
  itKeepsTheContract(decode, { encoded: small, plain, checksummed: true });
  itStreams(decode, small);

  it("decodes an empty stream", () => expectDecodes(decode, empty, ""));

  it("decodes every block of every stream, past its input buffer", async () => {
    const pair = [fixture("bzip2/two-blocks.bz2"), empty, small];
    const repeat = (parts: Buffer[]) => Buffer.concat(Array(30).fill(parts).flat());
    await expectDecodes(decode, repeat(pair), repeat([logBytes(150_000), plain]));
  });

  it("decodes every byte value and run length", async () => {
    const runs = Array.from({ length: 300 }, (_, i) => Buffer.alloc(i + 1, (i * 167) % 256));
    await expectDecodes(decode, fixture("bzip2/runs.bz2"), Buffer.concat(runs));
  });

  it("expands long runs in small chunks", () =>
    expectZerosInSmallChunks(decode, fixture("bzip2/zeros.bz2"), 50_000_000));

  it("allows zero padding only at the very end", async () => {
    const padded = Buffer.concat([small, Buffer.alloc(200_000)]);
    await expectDecodes(decode, padded, plain);
    await expect(decodeAll(decode, Buffer.concat([padded, small]))).rejects.toThrow("trailing bytes");
  });

  it.each([
    ["bzip2: it is truncated", small.subarray(0, 100)],
    ["a block's checksum", flipped(10, 1)],
    ["the stream's checksum", flipped(small.length - 2, 1)],
    ["randomised blocks", flipped(14, 0x80)],
  ])("names the cause: %s", (message, bytes) => expect(decodeAll(decode, bytes)).rejects.toThrow(message));

  it("respects the window limit", () =>
    expect(decodeAll(decode, small, { maxWindowBytes: 500_000 })).rejects.toThrow("maxWindowBytes"));
});
