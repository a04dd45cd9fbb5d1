import { S3Error } from "./error.ts";
import { asciiHeaderValue } from "./header-text.ts";

/** The headers that describe an object, and that a `response-*` query parameter may replace. */
export const DESCRIPTIVE_HEADERS = [
  "cache-control",
  "content-disposition",
  "content-encoding",
  "content-language",
  "content-type",
  "expires",
] as const;

/** The headers that a request's `response-*` parameters ask for. Throws on one that S3 does not have. */
export function responseOverrides(query: Iterable<readonly [string, string]>): Record<string, string> {
  const overrides: Record<string, string> = {};
  for (const [parameter, value] of query) {
    if (!parameter.startsWith("response-")) continue;
    const header = DESCRIPTIVE_HEADERS.find((name) => `response-${name}` === parameter);
    if (!header)
      throw new S3Error("InvalidArgument", `${parameter} is not in the set of overridable response headers.`);
    if (value) overrides[header] = asciiHeaderValue(value);
  }
  return overrides;
}
