import type { ObjectHeaders } from "../../api/transform.ts";
import type { Rules } from "./rules.ts";
import { rewriteValue } from "./structure/rewrite.ts";

/** Applies the rules to the headers that hold an uploader's own words. */
export async function rewriteHeaders(headers: ObjectHeaders, rules: Rules): Promise<ObjectHeaders> {
  const metadata: [string, string][] = [];
  for (const [name, value] of Object.entries(headers.metadata))
    metadata.push([name, await rewriteValue(value, [name], rules)]);
  const contentDisposition = headers.contentDisposition && (await rewriteValue(headers.contentDisposition, [], rules));
  return { ...headers, contentDisposition, metadata: Object.fromEntries(metadata) };
}
