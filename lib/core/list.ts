import { S3Error } from "../s3/error.ts";
import type { Listing } from "../s3/listing.ts";
import { Survey } from "./list-survey.ts";
import type { Outputs } from "./outputs.ts";
import type { CoreRequest } from "./request.ts";
import type { Work } from "./work.ts";

export interface ListOptions {
  /** `"source"` passes the source's sizes and ETags through, for buckets too large to measure. */
  listSizes?: "exact" | "source" | undefined;
  /** How long one page may spend measuring before it is cut short. */
  listBudgetMs?: number | undefined;
}

const DEFAULT_BUDGET_MS = 20_000;
const MAX_RELISTS = 3;

function describeOutputs(page: Listing, survey: Survey): void {
  const results = page.objects.map((listed) => survey.resultFor(listed));
  // One refusal is the object's. Nothing but refusals is the function's role, and a page of zeros would hide that.
  if (results.length > 1 && results.every((result) => result?.denied))
    throw new S3Error(
      "AccessDenied",
      'The function may not read these objects to measure them. Grant it that, or set listSizes to "source".',
    );
  for (const [index, listed] of page.objects.entries()) {
    const entry = results[index]?.entry;
    if (entry && entry.etag !== listed.etag) page.redescribe(listed, entry.size, entry.etag);
  }
}

export async function listObjects(
  outputs: Outputs,
  request: CoreRequest,
  work: Work,
  options: ListOptions,
): Promise<string> {
  const full = await request.source.list([], work.signal);
  if (options.listSizes === "source") return full.toXml();
  const survey = new Survey(outputs, request, work, options.listBudgetMs ?? DEFAULT_BUDGET_MS);
  for (let page = full, relists = 0; relists <= MAX_RELISTS; relists++) {
    await survey.cover(page.objects);
    const unmeasured = page.objects.find((listed) => !survey.resultFor(listed));
    if (!unmeasured) {
      describeOutputs(page, survey);
      return page.toXml();
    }
    // Only the store can make a continuation token, so it is asked for the shorter page.
    page = await request.source.list([["max-keys", String(page.positionOf(unmeasured))]], work.signal);
    page.standInFor(full);
  }
  throw new S3Error("ServiceUnavailable", "The bucket kept changing while its objects were measured. Try again.");
}
