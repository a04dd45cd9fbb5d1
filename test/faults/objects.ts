import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { logBytes } from "../support/bytes.ts";

/** Streamed, read by range, and left untouched. */
const PACKERS = {
  gz: (plain) => gzipSync(plain, { level: 1 }),
  zip: (plain) => Buffer.from(zipSync({ "a.log": plain }, { level: 1 })),
  log: (plain) => plain,
};

export const FORMATS = Object.keys(PACKERS);

/** What is stored, and what a reader must get. */
export function makeObject(format: string, size: number, seed: number) {
  const plain = logBytes(size, seed);
  return { plain, stored: PACKERS[format](plain) as Buffer };
}
