import { checkKeyLength } from "../s3/keys.ts";
import { admit } from "./access/admit.ts";
import type { Dialect } from "./dialect.ts";
import type { Exchange, Handler } from "./exchange.ts";
import { checkDirectoryRequest } from "./operations/directory/restrictions.ts";
import { withQueryHeaders } from "./query-headers.ts";
import { findRoute } from "./routes.ts";
import type { Store } from "./store/store.ts";
import { noSuchOperation, refuseUnsupported } from "./unsupported.ts";

/** Plain S3 over a store. */
export function s3Handler(store: Store, dialect?: Dialect): Handler {
  return async (received) => {
    const exchange = withQueryHeaders(dialect ? { ...received, dialect } : received);
    const route = findRoute(exchange);
    if (!route) throw noSuchOperation(exchange);
    // As on S3, anyone may learn whether a bucket exists.
    if (route.target !== "service" && route.name !== "CreateBucket" && route.name !== "CreateSession")
      store.buckets.require(exchange.bucket);
    admit(exchange, store, route);
    dialect?.prepare(exchange, store, route);
    checkDirectoryRequest(exchange, route);
    refuseUnsupported(exchange, route);
    checkKeyLength(exchange.key);
    await route.run(exchange, store);
  };
}

export function createsBucket(exchange: Exchange): boolean {
  return findRoute(exchange)?.name === "CreateBucket" && [...exchange.query.keys()].every((name) => name === "x-id");
}
