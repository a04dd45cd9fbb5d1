import { xxhash32 } from "hash-wasm";
import { describe, expect, it } from "vitest";
import { decode } from "../../../lib/transforms/decompress/formats/lz4/index.ts";
import { logBytes } from "../../support/bytes.ts";
import {
  decodeAll,
  expectDecodes,
  expectZerosInSmallChunks,
  fixture,
  hex,
  itKeepsTheContract,
  itStreams,
} from "./block-decoder-checks.ts";
import { javaBlocks } from "./lz4-java.ts";

const plain = logBytes(1500);
const small = fixture("lz4/small.lz4");
const legacy = fixture("lz4/legacy.lz4");
const legacyBlock = legacy.subarray(8);
const lengths = Buffer.alloc(8);
lengths.writeUInt32BE(plain.length);
lengths.writeUInt32BE(legacyBlock.length, 4);

async function frame(descriptor: string, blocks: string) {
  const checksum = (await xxhash32(hex(descriptor))).slice(4, 6);
  return hex(`04224d18 ${descriptor} ${checksum} ${blocks} 00000000`);
}

describe.each([
  { name: "frame", encoded: small, checksummed: true },
  { name: "legacy", encoded: legacy, checksummed: false, emptyAt: [4] },
  { name: "Hadoop", encoded: Buffer.concat([lengths, legacyBlock]), checksummed: false },
])("$name lz4", (sample) => {
  itKeepsTheContract(decode, { ...sample, plain });
  itStreams(decode, sample.encoded);
});

describe("lz4", () => {
  const storedThenMatch = "04000080 61626364 05000000 0004001065";

  it.each(["linked", "independent"])("decodes %s blocks", (name) =>
    expectDecodes(decode, fixture(`lz4/${name}.lz4`), logBytes(150_000)),
  );

  it("decodes every frame, of every kind", async () => {
    const skippable = hex("5a2a4d18 02000000 ffff");
    const frames = [skippable, small, legacy, legacy, fixture("lz4/empty.lz4"), fixture("lz4/stored.lz4"), skippable];
    await expectDecodes(decode, Buffer.concat(frames), `${plain}${plain}${plain}hello`);
  });

  it("lets a linked block copy from a stored one", async () =>
    expectDecodes(decode, await frame("4040", storedThenMatch), "abcdabcde"));

  it("yields large blocks in small chunks", () =>
    expectZerosInSmallChunks(decode, fixture("lz4/zeros.lz4"), 5_000_000));

  it.each([
    ["points outside", "6040", storedThenMatch],
    ["external dictionary", "6140 01000000", ""],
    ["not the size it declares", "6840 0200000000000000", "01000080 61"],
    ["a block's checksum", "7040", "01000080 61 00000000"],
    ["the content's checksum", "6440", "01000080 61 00000000"],
    ["longer than its container allows", "6040", "ffffff7f"],
    ["version 2", "a040", ""],
  ])("names the cause: %s", async (message, descriptor, blocks) => {
    await expect(decodeAll(decode, await frame(descriptor, blocks))).rejects.toThrow(message);
  });

  it("suggests a dictionary when the frame does not declare its own", () =>
    expect(decodeAll(decode, fixture("lz4/dictionary.lz4"))).rejects.toThrow("dictionary"));

  it("respects the window limit", () =>
    expect(decodeAll(decode, fixture("lz4/zeros.lz4"), { maxWindowBytes: 2 ** 20 })).rejects.toThrow("maxWindowBytes"));
});

describe("lz4-java's blocks", async () => {
  const plain = Buffer.from('{"Event":"SparkListenerTaskEnd"}\n');
  const encoded = await javaBlocks(plain);
  itKeepsTheContract(decode, { encoded, plain, checksummed: true });

  it("reads concatenated streams", () => expectDecodes(decode, Buffer.concat([encoded, encoded]), `${plain}${plain}`));
});
