import { HOLD_BACK_BYTES, holdBack, withholdLastChunk } from "../bytes/whole.ts";
import { S3Error } from "../s3/error.ts";
import { describe, type Wishes, wholeObjectHeaders, wishesOf } from "./describe.ts";
import type { Outputs } from "./outputs.ts";
import type { CoreRequest, ObjectResponse } from "./request.ts";
import type { OpenSource } from "./runs.ts";
import type { ReadOptions, SourceObject, SourceRead } from "./source.ts";
import { SharedWork, type Work } from "./work.ts";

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

async function openSource(
  { source, key }: CoreRequest,
  options: ReadOptions,
  work: Work,
): Promise<SourceRead & OpenSource> {
  // A run that starts from this body may outlive the request, if others join it.
  const shared = new SharedWork(work);
  return { work: shared, ...(await source.get(key, { ...options, signal: shared.signal })) };
}

/** Ranges that each started a run of their own would splice different outputs. `If-Match` would catch that. */
function refuseUnpinnedRange({ selection, header }: Wishes): void {
  const isLaterRange =
    selection && "range" in selection && !("first" in selection.range && selection.range.first === 0);
  if (!isLaterRange || header("if-match")) return;
  throw new S3Error(
    "InvalidRequest",
    "This output may differ from run to run, and is not stored. Send a HEAD first, and its ETag as If-Match.",
  );
}

export async function getObject(outputs: Outputs, undecided: CoreRequest, work: Work): Promise<ObjectResponse> {
  const wishes = wishesOf(undecided);
  const options = { versionId: undecided.versionId, checksums: wishes.checksums, signal: work.signal };
  const request = await outputs.decide(undecided, work, () => probe(undecided, options));
  const streams = !wishes.selection;
  const source = streams && !outputs.isLikelyStored(request) ? await openSource(request, options, work) : undefined;
  const object = source?.object ?? (await probe(request, options));
  const view = await outputs.view(request, object, { work, streams, source });
  if (view.etag === undefined) refuseUnpinnedRange(wishes);

  const { status, headers, span } = await describe(wishes, object, view);
  if (status === 304) return { status, headers };
  const start = await holdBack(work.guard(view.read(span)), HOLD_BACK_BYTES);
  const isWhole = start instanceof Uint8Array;
  if (!span) Object.assign(headers, wholeObjectHeaders(wishes, view, isWhole ? start.length : view.size));
  return { status, headers, body: isWhole ? start : withholdLastChunk(start) };
}
