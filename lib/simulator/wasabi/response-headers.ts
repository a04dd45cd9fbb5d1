import { S3Error } from "../../s3/error.ts";
import { asciiHeaderValue, headerBytesToText, isHeaderName } from "../../s3/header-text.ts";
import type { Exchange } from "../exchange.ts";

const PREFIX = "response-";
/** With one of these, a reader could take part of a body for the whole. */
const FRAMING = /^(content-(length|range)|transfer-encoding|connection|keep-alive|upgrade|trailer|te|proxy-.*)$/;

/** The headers that `response-*` request headers and parameters ask for. A parameter wins. */
export function anyResponseHeaders({ headers, query }: Exchange): Record<string, string> {
  const inHeaders = Object.entries(headers)
    .filter(([name]) => name.startsWith(PREFIX))
    .map(([name, value]) => [name, headerBytesToText(value)] as const);
  const overrides = new Map<string, string>();
  for (const [asked, value] of [...inHeaders, ...query]) {
    if (!asked.startsWith(PREFIX)) continue;
    const name = asked.slice(PREFIX.length).toLowerCase();
    if (!isHeaderName(name) || FRAMING.test(name))
      throw new S3Error("InvalidArgument", `${asked} does not name a header that a request may set.`);
    if (value) overrides.set(name, asciiHeaderValue(value));
  }
  return Object.fromEntries(overrides);
}
