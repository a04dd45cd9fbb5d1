import { holdBack, withholdLastChunk } from "../bytes/whole.ts";
import { S3Error } from "../s3/error.ts";
import { describe, wholeObjectHeaders, wishesOf } from "./describe.ts";
import type { Outputs } from "./outputs.ts";
import type { CoreRequest, ObjectResponse } from "./request.ts";
import type { ReadOptions, SourceObject } from "./source.ts";
import type { Work } from "./work.ts";

/** A failure within this much output becomes an S3 error with a cause, rather than a cut connection. */
export const HOLD_BACK_BYTES = 256 * 1024;

/** The least that a GET can read and still prove the caller's right to the object. */
async function probe({ source, key }: CoreRequest, options: ReadOptions): Promise<SourceObject> {
  const read = await source.get(key, options, { start: 0, end: 1 }).catch((error) => {
    if (error instanceof S3Error && error.status === 416) return source.get(key, options);
    throw error;
  });
  // Reading the byte lets the connection be used again.
  for await (const _byte of read.body);
  return read.object;
}

export async function getObject(outputs: Outputs, request: CoreRequest, work: Work): Promise<ObjectResponse> {
  const { source, key, versionId, payload } = request;
  const wishes = wishesOf(request);
  const variant = await outputs.decide(request, work);
  const options = { versionId, checksums: wishes.checksums, signal: work.signal };
  const read = wishes.selection ? undefined : await source.get(key, options);
  const object = read?.object ?? (await probe(request, options));
  const view = await outputs.view({ source, key, versionId, object }, payload, variant, work, read?.body);

  const { status, headers, span } = await describe(wishes, object, view);
  if (status === 304) return { status, headers };
  const start = await holdBack(work.guard(view.read(span)), HOLD_BACK_BYTES);
  const isWhole = start instanceof Uint8Array;
  if (!span) Object.assign(headers, wholeObjectHeaders(wishes, view, isWhole ? start.length : view.size));
  return { status, headers, body: isWhole ? start : withholdLastChunk(start) };
}
