// Usage: node snappyjs.js FILE. Prints the blocks of a framed snappy file, and checks no checksum.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const snappyjs: { uncompress(bytes: Buffer): Buffer } = createRequire(import.meta.url)("snappyjs");
const file = readFileSync(process.argv[2] ?? "");
for (let at = 0; at < file.length; ) {
  const end = at + 4 + file.readUIntLE(at + 1, 3);
  if (file[at] === 0) process.stdout.write(snappyjs.uncompress(file.subarray(at + 8, end)));
  at = end;
}
