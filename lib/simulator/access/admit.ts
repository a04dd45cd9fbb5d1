import type { Exchange } from "../exchange.ts";
import type { Route } from "../operations/route.ts";
import type { Store } from "../store/store.ts";
import { authorize } from "./authorize.ts";
import { checkBucketTerms, checkExpectedOwner } from "./bucket-terms.ts";

/** The operations on a bucket itself that a requester pays for. The others have no way to agree to it. */
const CHARGED = /^(List(Objects(V2)?|ObjectVersions|MultipartUploads)|DeleteObjects)$/;

/** Throws unless the caller may start this operation. */
export function admit(exchange: Exchange, store: Store, route: Route): void {
  const action = (exchange.query.has("versionId") && route.versionAction) || route.action;
  if (action) authorize(exchange, store, action);
  if (route.target === "object" || CHARGED.test(route.name)) checkBucketTerms(exchange, store, exchange.bucket);
  else checkExpectedOwner(exchange);
}
