import { expect, test } from "vitest";
import { Suspects } from "../../../lib/hosts/gateway/threads/suspects.ts";

test("an entry that stopped two threads is given up only until it has been read", () => {
  const suspects = new Suspects();
  const listing = { operation: "ListObjectsV2", key: "", query: {} };
  const read = { operation: "GetObject", key: "a", query: {} };
  const entry = { key: "a", etag: '"1"' };
  for (const _ of [1, 2]) suspects.blameEntry(entry);
  suspects.answered(listing);
  expect(suspects.isolationFor(listing).givenUp).toEqual([entry]);
  suspects.answered(read);
  expect(suspects.isolationFor(listing).givenUp).toEqual([]);
  expect(suspects.isolates(read)).toBe(true);
});
