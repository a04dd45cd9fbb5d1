import type { Outputs } from "./outputs.ts";
import type { CoreRequest } from "./request.ts";
import { SourceError } from "./source.ts";
import { Work } from "./work.ts";

const CONCURRENCY = 8;

export async function listObjects(outputs: Outputs, request: CoreRequest, work: Work): Promise<string> {
  const { source, payload } = request;
  const listing = await source.list([], work.signal);
  const queue = listing.objects.values();
  async function measureQueued(): Promise<void> {
    for (const listed of queue) {
      const { key } = listed;
      const own = new Work(work.deadline, work.signal);
      try {
        await own.run(async () => {
          const variant = await outputs.decide({ ...request, key }, own);
          if (!outputs.transform.open) return;
          const object = await source.head(key, { signal: own.signal });
          const view = await outputs.view({ source, key, versionId: undefined, object }, payload, variant, own);
          if (!view.untouched) listing.redescribe(listed, await view.measure(), view.etag);
        });
      } catch (error) {
        if (work.signal.aborted || (error instanceof SourceError && error.status >= 500)) throw error;
        listing.redescribe(listed, 0, '"unreadable-1"');
      }
    }
  }
  await Promise.all(Array.from({ length: CONCURRENCY }, measureQueued));
  return listing.toXml();
}
