import { isDeepStrictEqual } from "node:util";
import * as z from "zod/mini";
import { parseOptions } from "../api/options.ts";
import type { AnyTransform } from "../api/transform.ts";
import { type ChunkEnd, every, runInChunks } from "./run-in-chunks.ts";
import { type RunOptions, type RunResult, requestShape } from "./run-transform.ts";

export interface Split {
  /** Completes "when the input comes …". */
  description: string;
  chunkEnd: ChunkEnd;
}

const CHUNK_SIZES = [65_536, 4096, 1021, 64, 7, 3, 2, 1];
const MAX_CHUNKS = 100_000;
const MAX_CUTS = 512;
const MIN_CUTS = 8;
/** Each cut costs a whole run, so a larger input gets fewer. */
const BYTES_FOR_CUTS = 4 * 2 ** 20;

/** The ways to cut an input of this size. Single cuts come first, because they show best where a fault lies. */
function splitsOf(size: number): Split[] {
  const count = Math.min(size - 1, MAX_CUTS, Math.max(MIN_CUTS, Math.floor(BYTES_FOR_CUTS / size)));
  const cuts = Array.from({ length: count }, (_, index) => Math.floor(((index + 1) * size) / (count + 1)));
  const sizes = CHUNK_SIZES.filter((chunkSize) => chunkSize < size && size / chunkSize <= MAX_CHUNKS);
  return [
    ...cuts.map((cut) => ({
      description: `in two chunks, cut at byte ${cut}`,
      chunkEnd: (offset: number) => (offset < cut ? cut : size),
    })),
    ...sizes.map((chunkSize) => ({ description: `in ${chunkSize}-byte chunks`, chunkEnd: every(chunkSize) })),
  ];
}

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
