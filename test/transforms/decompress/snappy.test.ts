import { describe, expect, it } from "vitest";
import { decode } from "../../../lib/transforms/decompress/formats/snappy/index.ts";
import { logBytes, seededRandom } from "../../support/bytes.ts";
import { snappyFramed, snappyHadoop, snappyRaw, snappyXerial } from "../../support/snappy.ts";
import {
  decodeAll,
  expectDecodes,
  expectZerosInSmallChunks,
  fixture,
  hex,
  itKeepsTheContract,
  itStreams,
} from "./block-decoder-checks.ts";

const plain = logBytes(1500);
const random = seededRandom(3);
const noise = Buffer.from(Array.from({ length: 150_000 }, () => random() * 256));
const mixed = Buffer.concat([logBytes(400_000), noise, Buffer.alloc(9000, "abc"), Buffer.alloc(9000, "abcde")]);

describe.each([
  { name: "raw", encode: snappyRaw, emptyAt: [] },
  { name: "framed", encode: snappyFramed, emptyAt: [10] },
  { name: "Hadoop", encode: snappyHadoop, emptyAt: [1] },
  { name: "xerial", encode: snappyXerial, emptyAt: [16] },
])("$name snappy", ({ name, encode, emptyAt }) => {
  const encoded = encode(plain);
  itKeepsTheContract(decode, { encoded, plain, checksummed: name === "framed", emptyAt });

  it.each([0, 1, 127, 128, 65_536, mixed.length])("decodes %i bytes", (length) =>
    expectDecodes(decode, encode(mixed.subarray(0, length)), mixed.subarray(0, length)),
  );

  if (name === "raw") itStreams(decode, hex("04 6162"), hex("ffffffff07"));
  else {
    itStreams(decode, encoded);
    it("decodes concatenated files", () =>
      expectDecodes(decode, Buffer.concat([encoded, encode(hex("")), encoded]), Buffer.concat([plain, plain])));
  }
});

describe("snappy", () => {
  const framed = snappyFramed(plain);

  it.each(["raw", "hadoop"])("decodes python-snappy's small.%s", (extension) =>
    expectDecodes(decode, fixture(`snappy/small.${extension}`), plain),
  );

  it.each([
    ["00000005 00000007 051068656c6c6f", "hello"],
    ["00000000 00000001 00", ""],
    // CRC-32C's published check value, e3069283, masked.
    ["ff060000 734e61507059 010d0000 e5b08ac7 313233343536373839", "123456789"],
    ["06 fc01000000 6162 0f02000000", "ababab"],
  ])("decodes %s", (bytes, text) => expectDecodes(decode, hex(bytes), text));

  it("skips padding and skippable chunks", () =>
    expectDecodes(decode, Buffer.concat([framed, hex("fe020000 0000 80010000 ff")]), plain));

  it("streams a raw block that is far longer than its window", async () => {
    const long = logBytes(3_000_000);
    expect((await decodeAll(decode, snappyRaw(long), { maxWindowBytes: 65_536 })).equals(long)).toBe(true);
    await expectZerosInSmallChunks(decode, snappyRaw(Buffer.alloc(20_000_000)), 20_000_000);
  });

  it("refuses a copy from beyond the window limit", () =>
    expect(decodeAll(decode, snappyRaw(plain), { maxWindowBytes: 16 })).rejects.toThrow("maxWindowBytes"));

  it.each([
    ["truncated", hex("0a 1068656c6c6f")],
    ["truncated", hex("ffffffff0f 0061")],
    ["longer than it declares", hex("01 fcfaffffff")],
    ["longer than it declares", hex("04 1068656c6c6f")],
    ["Hadoop block is longer", hex("00000004 00000007 051068656c6c6f")],
    ["shorter than it declares", hex("00000006 00000007 061068656c6c6f")],
    ["length is invalid", hex("ffffffff7f")],
    ["points outside", hex("05 0061 0102")],
    ["points outside", hex("05 0061 0100")],
    ["checksum does not match", Buffer.concat([framed, hex("01050000 00000000 61")])],
    ["more than 64 KiB", Buffer.concat([framed, hex("00090000 00000000 ffffffff0f")])],
    ["data is invalid", Buffer.concat([framed, hex("000a0000 00000000 01fcfaffffff")])],
    ["data is invalid", Buffer.concat([framed, hex("000b0000 00000000 0a1068656c6c6f")])],
    ["reserved chunk type 2", Buffer.concat([framed, hex("02000000")])],
    ["identifier is invalid", Buffer.concat([framed, hex("ff060000 000000000000")])],
  ])("names the cause: %s", (message, bytes) => expect(decodeAll(decode, bytes)).rejects.toThrow(message));
});
