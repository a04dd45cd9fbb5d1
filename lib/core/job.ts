import { randomUUID } from "node:crypto";
import type { Bytes } from "../bytes/bytes.ts";
import { sha256Hex } from "../s3/sigv4.ts";
import type { Counts } from "../transform/counts.ts";
import { applyTransform } from "../transform/stage.ts";
import type { AnyTransform, Input } from "../transform/transform.ts";
import type { SourceObject } from "./source.ts";
import { type PinnedObject, sourceInput } from "./source-input.ts";
import type { Outcome, OutputRecord } from "./stored/record.ts";
import type { Work } from "./work.ts";

/** Dates have whole seconds, so a change within the same one may not show. */
const SETTLED_AFTER_MS = 2000;

/** Everything that one output is made from. */
export interface Job {
  id: string;
  transform: AnyTransform;
  pinned: PinnedObject;
  payload: string;
  variant: unknown;
  counts: Counts;
}

export interface Opened {
  input: Input;
  output: Input;
}

/** `body` is the source's whole body, if the read that authorized the caller has it. */
export async function openJob(
  { transform, pinned, payload, variant, counts }: Job,
  work: Work,
  body?: Bytes,
): Promise<Opened> {
  const input = sourceInput(pinned, work, body);
  const { signal } = work;
  const output = await applyTransform(transform, input, {
    key: pinned.key,
    variant,
    payload,
    signal,
    count: counts.count,
  });
  return { input, output };
}

export function sourceHeadersHash({ headers }: SourceObject): string {
  const { metadata, ...standard } = headers;
  return sha256Hex(JSON.stringify([Object.entries(standard).sort(), Object.entries(metadata).sort()]));
}

export function isSettled({ seenAt, lastModified }: SourceObject): boolean {
  return seenAt.getTime() - lastModified.getTime() >= SETTLED_AFTER_MS;
}

export function recordOf({ pinned: { object } }: Job, outcome: Outcome): OutputRecord {
  return { serial: randomUUID(), sourceHeaders: sourceHeadersHash(object), settled: isSettled(object), outcome };
}
