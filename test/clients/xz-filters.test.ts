// Our LZMA decoder and filters against what xz itself writes.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { decompress } from "../../lib/index.ts";
import { runTransform } from "../../lib/testing/index.ts";
import { logBytes, seededRandom, sha256 } from "../support/bytes.ts";

const random = seededRandom(5);
const bytesFrom = (length: number, pick: () => number) => Uint8Array.from({ length }, pick);
// The bytes that the filters take for branch instructions, so densely that they overlap.
const OPCODES = Buffer.from("e8e8e90000ffff4801ebf0f8407fc09490", "hex");
const CONTENT = Buffer.concat([
  logBytes(150_000),
  bytesFrom(150_000, () => random() * 256),
  bytesFrom(400_001, () => (random() < 0.8 ? OPCODES[Math.floor(random() * OPCODES.length)] : random() * 256)),
  Buffer.alloc(100_000),
  logBytes(50_000),
]);

test.each([
  ...["x86", "x86=start=4096", "powerpc", "arm", "armthumb", "arm64", "sparc", "delta=dist=256"].map(
    (filter) => `--${filter} --lzma2=preset=0`,
  ),
  "--x86 --delta=dist=3 --lzma2=preset=0 --check=sha256 --block-size=200000 -T2",
  "--lzma2=dict=4096,lc=0,lp=4,pb=4",
  "--lzma2=dict=6000,lc=4,pb=0",
  "-9",
  "--format=lzma",
  "--format=lzma --lzma1=dict=4096,lc=1,lp=2",
])("xz %s", async (flags) => {
  const file = execFileSync("xz", flags.split(" "), { input: CONTENT });
  const { body } = await runTransform(decompress(), file, { key: flags.includes("=lzma") ? "a.lzma" : "a.xz" });
  expect(sha256(body)).toBe(sha256(CONTENT));
});
