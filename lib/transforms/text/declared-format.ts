import type { Input } from "../../api/transform.ts";

export type DeclaredFormat = "json" | "csv" | "tsv" | "xml";

const DECLARED: readonly (readonly [DeclaredFormat, extension: RegExp, contentType: RegExp])[] = [
  ["json", /\.(?:json|jsonl|ndjson|geojson|har)$/i, /[/+-](?:nd)?json(?:l|lines)?\s*(?:;|$)/i],
  ["csv", /\.(?:csv|psv)$/i, /\/(?:x-)?csv\b/i],
  ["tsv", /\.(?:tsv|tab)$/i, /\/tab-separated-values/i],
  ["xml", /\.(?:xml|x?html?|svg|rss|atom)$/i, /[/+](?:xml|html)\s*(?:;|$)/i],
];

/** What the name says the text is, or else the content type. JSON Lines counts as JSON. */
export function declaredFormat(input: Input): DeclaredFormat | undefined {
  const declared =
    DECLARED.find(([, extension]) => extension.test(input.name)) ??
    DECLARED.find(([, , contentType]) => contentType.test(input.headers.contentType ?? ""));
  return declared?.[0];
}
