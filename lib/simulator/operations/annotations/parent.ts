// The object version that an annotation belongs to.
import { etagMatches, preconditionFailed } from "../../../s3/conditions.ts";
import type { Exchange } from "../../exchange.ts";
import type { StoredObject } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { requireVersion, versionHeader } from "../objects/find-version.ts";

const IF_MATCH = "x-amz-object-if-match";

export function parentToChange(exchange: Exchange, store: Store): StoredObject {
  const parent = requireVersion(exchange, store);
  const expected = exchange.headers[IF_MATCH];
  if (expected !== undefined && !etagMatches(expected, parent.etag)) throw preconditionFailed(IF_MATCH);
  return parent;
}

export function parentVersionHeader({ bucket }: Exchange, store: Store, parent: StoredObject): Record<string, string> {
  return versionHeader(store.buckets.require(bucket), parent, "x-amz-object-version-id");
}
