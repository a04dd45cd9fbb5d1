// How one object appears in a listing.
import { toS3Error } from "../s3/error.ts";
import type { ListedObject } from "../s3/listing.ts";
import { logFailure } from "./log.ts";
import type { Entry, Outputs } from "./outputs.ts";
import type { CoreRequest } from "./request.ts";
import { SourceError, type SourceObject } from "./source.ts";
import type { Work } from "./work.ts";

/** Still listed, so that a sync reports the object rather than deleting its copy. No real output has this ETag. */
export const UNREADABLE: Entry = { size: 0, etag: '"unreadable-1"' };

export interface Measured {
  entry: Entry;
  /** The source's refusal, if it would not let the function read the object. */
  denied?: SourceError | undefined;
}

async function exactEntry(outputs: Outputs, undecided: CoreRequest, listed: ListedObject, work: Work): Promise<Entry> {
  const look = (): Promise<SourceObject> => undecided.source.head(listed.key, { signal: work.signal });
  const request = await outputs.decide({ ...undecided, key: listed.key }, work, look);
  if (!outputs.transform.open) return listed;
  const recalled = await outputs.recall(request, listed);
  if (recalled) return recalled;
  const object = await look();
  const view = await outputs.view(request, object, { work, streams: false });
  if (view.untouched) return listed;
  const size = await view.measure();
  return { size, etag: view.etag ?? UNREADABLE.etag };
}

/** Throws only failures that the next try may not meet. They say nothing of the object. */
export async function measureEntry(
  outputs: Outputs,
  request: CoreRequest,
  listed: ListedObject,
  work: Work,
): Promise<Measured> {
  try {
    return { entry: await work.run(() => exactEntry(outputs, request, listed, work)) };
  } catch (error) {
    const { status, code } = toS3Error(error);
    if (status === 503 || (error instanceof SourceError && status >= 500)) throw error;
    // Once the work was called off, the error is only the reason for that.
    if (error !== work.signal.reason) logFailure(error);
    return { entry: UNREADABLE, denied: error instanceof SourceError && code === "AccessDenied" ? error : undefined };
  }
}
