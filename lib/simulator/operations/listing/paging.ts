// What every listing by key shares: prefix, delimiter, marker, page size and encoding.
import { isUrlEncoded, parseCount } from "../../../s3/listing.ts";
import { encodeKey } from "../../../s3/uri.ts";
import type { XmlContent } from "../../../s3/xml.ts";
import type { Exchange } from "../../exchange.ts";
import { keyAfter, pastPrefix } from "../../store/scan.ts";

export const LISTING_PARAMETERS: readonly string[] = ["prefix", "delimiter", "encoding-type"];

export interface PagingQuery {
  prefix: string;
  delimiter: string;
  limit: number;
  encodingType: string | undefined;
  encode(text: string): string;
}

export interface Page<Entry> {
  entries: Entry[];
  prefixes: string[];
  /** Where a truncated page stopped: at an entry, or at a common prefix. */
  next?: { key: string; entry?: Entry } | undefined;
}

export function countParameter({ query }: Exchange, name: string, maximum: number, fallback: number = maximum): number {
  return parseCount(name, query.get(name), maximum, fallback);
}

export function readPagingQuery(exchange: Exchange, limitParameter: string): PagingQuery {
  const { query } = exchange;
  const encodingType = query.get("encoding-type");
  return {
    prefix: query.get("prefix") ?? "",
    delimiter: query.get("delimiter") ?? "",
    limit: countParameter(exchange, limitParameter, 1000),
    encodingType,
    encode: isUrlEncoded(encodingType) ? encodeKey : (text) => text,
  };
}

/**
 * One page of what follows `marker`. It seeks past each common prefix, so its cost does not grow with the bucket.
 * `start` is for a scan that resumes within the marker's own key.
 */
export function readPage<Entry extends { key: string }>(
  { prefix, delimiter, limit }: PagingQuery,
  scan: (from: Buffer) => Iterable<Entry>,
  marker: string,
  start: Buffer = keyAfter(marker),
): Page<Entry> {
  const page: Page<Entry> = { entries: [], prefixes: [] };
  let last: Page<Entry>["next"];
  let from: Buffer | undefined = start.compare(Buffer.from(prefix)) >= 0 ? start : Buffer.from(prefix);
  while (from) {
    const entries = scan(from);
    from = undefined;
    for (const entry of entries) {
      if (!entry.key.startsWith(prefix)) return page;
      const at = delimiter ? entry.key.indexOf(delimiter, prefix.length) : -1;
      const common = at < 0 ? undefined : entry.key.slice(0, at + delimiter.length);
      const listedBefore = common !== undefined && marker.startsWith(common);
      if (!listedBefore && page.entries.length + page.prefixes.length === limit) return { ...page, next: last };
      if (common === undefined) {
        page.entries.push(entry);
        last = { key: entry.key, entry };
        continue;
      }
      if (!listedBefore) page.prefixes.push(common);
      last = listedBefore ? last : { key: common };
      from = pastPrefix(common);
      break;
    }
  }
  return page;
}

export function pageElements(
  { prefix, delimiter, encodingType, encode }: PagingQuery,
  page: Page<unknown>,
): Record<string, XmlContent> {
  return {
    Prefix: encode(prefix),
    Delimiter: encode(delimiter) || undefined,
    EncodingType: encodingType,
    IsTruncated: page.next !== undefined,
    CommonPrefixes: page.prefixes.map((common) => ({ Prefix: encode(common) })),
  };
}
