import assert from "node:assert/strict";
import type { AnyTransform } from "../../lib/api/transform.ts";
import { S3Error } from "../../lib/s3/error.ts";
import { type RunOptions, runTransform } from "../../lib/testing/run-transform.ts";
import type { Dice } from "./mutate.ts";

export interface Case {
  input: Uint8Array | string;
  /** Throws on a wrong answer. Returns whether the input was accepted. */
  check(): boolean | Promise<boolean>;
}

export type Target = (dice: Dice) => Case | Promise<Case>;

/** The answer or a clean refusal. Any other error is a fault. */
export async function attempt<T>(work: () => T | Promise<T>): Promise<T | S3Error> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof S3Error && error.code !== "InternalError") return error;
    throw error;
  }
}

/** The output, or `undefined` for a refusal, once two chunkings have agreed on it. */
export async function outputOf(dice: Dice, transform: AnyTransform, input: Uint8Array | string, options: RunOptions) {
  async function run(chunkSize: number) {
    const result = await attempt(() => runTransform(transform, input, { ...options, chunkSize }));
    return result instanceof S3Error ? undefined : result;
  }
  const whole = await run(2 ** 20);
  const cut = await run(1 + dice.below(40) + (input.length >> 6));
  assert.equal(cut === undefined, whole === undefined, "The refusal depends on the chunking");
  assert(!whole || cut?.body.equals(whole.body), "The output depends on the chunking");
  return whole;
}
