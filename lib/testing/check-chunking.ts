import { isDeepStrictEqual } from "node:util";
import * as z from "zod/mini";
import { parseOptions } from "../transform/options.ts";
import type { AnyTransform } from "../transform/transform.ts";
import { runInChunks } from "./run-in-chunks.ts";
import { type RunOptions, type RunResult, requestShape } from "./run-transform.ts";
import { splitsOf } from "./splits.ts";

export type CheckChunkingOptions = Omit<RunOptions, "chunkSize">;

const SHOWN_BYTES = 24;

/** Rejects, naming the split, unless the output is the same however the input is cut into chunks. */
export async function checkChunking(
  transform: AnyTransform,
  content: Uint8Array | string,
  options: CheckChunkingOptions = {},
): Promise<void> {
  parseOptions("checkChunking", z.strictObject(requestShape()), options);
  const size = Buffer.byteLength(content);
  if (size < 2) throw new TypeError("checkChunking: the input needs at least 2 bytes, or there is nothing to cut.");
  // Each run gets a copy, in case the transform writes into its chunks.
  const runWhole = (): Promise<RunResult> => runInChunks(transform, Buffer.from(content), options, () => size);
  const whole = await runWhole();
  const repeated = difference(whole, await runWhole());
  if (repeated) throw new Error(`${transform.name} gives two outputs for the same input in one chunk: ${repeated}`);

  for (const { description, chunkEnd } of splitsOf(size)) {
    const finding = `${transform.name} depends on chunking. When the input comes ${description},`;
    const split = await runInChunks(transform, Buffer.from(content), options, chunkEnd).catch((cause: unknown) => {
      throw new Error(`${finding} it fails with ${String(cause)}`, { cause });
    });
    const found = difference(whole, split);
    if (found) throw new Error(`${finding} ${found}`);
  }
}

function difference(expected: RunResult, actual: RunResult): string | undefined {
  if (!expected.body.equals(actual.body)) {
    let at = 0;
    while (expected.body[at] === actual.body[at]) at++;
    return contrast(`the output differs at byte ${at}`, excerpt(expected.body, at), excerpt(actual.body, at));
  }
  const part = (["headers", "name", "size"] as const).find((key) => !isDeepStrictEqual(expected[key], actual[key]));
  return part && contrast(`the output differs in its ${part}`, expected[part], actual[part]);
}

function contrast(summary: string, expected: unknown, actual: unknown): string {
  return `${summary}.\n  expected: ${JSON.stringify(expected)}\n  received: ${JSON.stringify(actual)}`;
}

function excerpt(body: Buffer, at: number): string {
  return body.subarray(Math.max(0, at - SHOWN_BYTES), at + SHOWN_BYTES).toString();
}
