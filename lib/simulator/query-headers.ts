import type { Exchange } from "./exchange.ts";

const CRC32_OF_NOTHING = "AAAAAA==";

/** Presigners move `x-amz-*` headers into the query, where they mean the same. */
export function withQueryHeaders(exchange: Exchange): Exchange {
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
