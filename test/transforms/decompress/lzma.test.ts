import { describe, expect, it } from "vitest";
import { decode as lzip } from "../../../lib/transforms/decompress/formats/lzip/index.ts";
import { decode as lzma } from "../../../lib/transforms/decompress/formats/lzma/index.ts";
import { logBytes } from "../../support/bytes.ts";
import { decodeAll, expectDecodes, fixture, itKeepsTheContract } from "./block-decoder-checks.ts";

// The fixtures were made from these bytes, by xz 5.4 and by lzip.
const plain = logBytes(2000);

describe("lzma", () => {
  const encoded = fixture("lzma/log.lzma");
  itKeepsTheContract(lzma, { encoded, plain, checksummed: false });

  it("holds the data to a size that the header states", async () => {
    const stating = (size: number) => {
      const file = Buffer.from(encoded);
      file.writeBigInt64LE(BigInt(size), 5);
      return file;
    };
    await expectDecodes(lzma, stating(2000), plain);
    for (const size of [1999, 2001]) await expect(decodeAll(lzma, stating(size))).rejects.toThrow("damaged");
  });
});

describe("lzip", () => {
  const encoded = fixture("lzma/log.lz");
  itKeepsTheContract(lzip, { encoded, plain, checksummed: true });

  it("reads every member", () => expectDecodes(lzip, Buffer.concat([encoded, encoded]), `${plain}${plain}`));
});
