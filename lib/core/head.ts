import { describe, wholeObjectHeaders, wishesOf } from "./describe.ts";
import type { Outputs } from "./outputs.ts";
import type { CoreRequest, ObjectResponse } from "./request.ts";
import type { SourceObject } from "./source.ts";
import type { Work } from "./work.ts";

export async function headObject(outputs: Outputs, request: CoreRequest, work: Work): Promise<ObjectResponse> {
  const { source, key, versionId } = request;
  const wishes = wishesOf(request);
  const look = (): Promise<SourceObject> =>
    source.head(key, { versionId, checksums: wishes.checksums, signal: work.signal });
  const decided = await outputs.decide(request, work, look);
  const object = await look();
  const view = await outputs.view(decided, object, { work, streams: false });

  const { status, headers } = await describe(wishes, object, view);
  if (status === 200) Object.assign(headers, wholeObjectHeaders(wishes, view, await view.measure()));
  return { status, headers };
}
