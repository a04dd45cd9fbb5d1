import { expect, test } from "vitest";
import { algorithmOf, CHECKSUM_ALGORITHMS, type ChecksumAlgorithm, isDigest } from "../../lib/s3/checksums.ts";
import { combinedCrc } from "../../lib/s3/multipart-checksums.ts";

async function digest(algorithm: ChecksumAlgorithm, text: string) {
  const hasher = await algorithmOf(algorithm).create();
  hasher.update(Buffer.from(text));
  return hasher.digest().toString("base64");
}

test.each(CHECKSUM_ALGORITHMS)("%s gives a digest of its stated size", async (algorithm) => {
  expect(isDigest(algorithm, await digest(algorithm, "x"))).toBe(true);
});

test.each([
  ["crc32", "cbf43926"],
  ["crc32c", "e3069283"],
  ["crc64nvme", "ae8b14860a799888"],
] as const)("%s of parts combines to the standard check value", async (algorithm, hex) => {
  const parts = ["12", "", "3456789"].map(async (text) => ({
    size: text.length,
    value: await digest(algorithm, text),
  }));
  expect(Buffer.from(combinedCrc(algorithm, await Promise.all(parts)), "base64").toString("hex")).toBe(hex);
});
