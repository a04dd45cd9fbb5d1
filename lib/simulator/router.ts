import { S3Error } from "../s3/error.ts";
import { authorize } from "./access/authorize.ts";
import type { Exchange, Handler } from "./exchange.ts";
import { checkDirectoryRequest } from "./operations/directory/restrictions.ts";
import { findRoute } from "./routes/find-route.ts";
import type { Store } from "./store/store.ts";
import { notImplemented, refuseUnsupported } from "./unsupported.ts";

const MAX_KEY_BYTES = 1024;
const CRC32_OF_NOTHING = "AAAAAA==";

/** Plain S3 over a store. */
export function s3Handler(store: Store): Handler {
  return async (received) => {
    const exchange = withQueryHeaders(received);
    const { bucket, key, query } = exchange;
    const route = findRoute(exchange);
    if (!route) throw notImplemented(`this ${exchange.method} request`);
    const action = (query.has("versionId") && route.versionAction) || route.action;
    if (action) authorize(exchange, store, action);
    checkDirectoryRequest(exchange, route);
    refuseUnsupported(exchange, route);
    if (Buffer.byteLength(key) > MAX_KEY_BYTES)
      throw new S3Error("KeyTooLongError", `Your key is too long: the limit is ${MAX_KEY_BYTES} bytes.`);
    if (route.target !== "service" && route.name !== "CreateBucket" && route.name !== "CreateSession")
      store.buckets.require(bucket);
    await route.run(exchange, store);
  };
}

export function createsBucket(exchange: Exchange): boolean {
  return findRoute(exchange)?.name === "CreateBucket" && [...exchange.query.keys()].every((name) => name === "x-id");
}

/** Presigners move `x-amz-*` headers into the query, where they mean the same. */
function withQueryHeaders(exchange: Exchange): Exchange {
  const moved = [...exchange.query].filter(([name]) => /^(x-amz-|content-(type|md5)$)/i.test(name));
  if (moved.length === 0) return exchange;
  const query = new Map(exchange.query);
  const headers: Record<string, string> = {};
  for (const [name, value] of moved) {
    query.delete(name);
    headers[name.toLowerCase()] = Buffer.from(value).toString("latin1");
  }
  // The JS SDK presigns an upload with the checksum of the body that it does not have yet.
  if (headers["x-amz-checksum-crc32"] === CRC32_OF_NOTHING) {
    delete headers["x-amz-checksum-crc32"];
    delete headers["x-amz-sdk-checksum-algorithm"];
  }
  return { ...exchange, query, headers: { ...exchange.headers, ...headers } };
}
