import { createHash } from "node:crypto";

export async function* inChunks(bytes: Uint8Array, size = 65_536) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export const sha256 = (bytes: Uint8Array | string) => createHash("sha256").update(bytes).digest("hex");

/** A seeded generator of numbers in [0, 1). */
export function seededRandom(seed: number) {
  let state = seed >>> 0 || 1;
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
}

/** Exactly `size` bytes of log lines, the same for the same seed. */
export function logBytes(size: number, seed = 1) {
  const random = seededRandom(seed);
  const output = Buffer.alloc(size);
  for (let at = 0, line = 0; at < size; line++) {
    const level = ["info", "warn", "debug"][Math.floor(random() * 3)];
    at += output.write(
      `{"line":${line},"level":"${level}","ms":${Math.floor(random() * 5000)},"msg":"request served"}\n`,
      at,
    );
  }
  return output;
}
