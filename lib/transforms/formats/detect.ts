// Tells a text's format from how it starts, its name and its content type. Every feature asks here.
import type { Input } from "../../api/transform.ts";

/** `json` covers JSON Lines, and `xml` covers HTML. */
export type TextFormat = "json" | "csv" | "tsv" | "xml" | "yaml";

type Labels = Pick<Input, "name" | "headers">;

const DECLARED: readonly (readonly [TextFormat, extension: RegExp, contentType: RegExp])[] = [
  ["json", /\.(?:json|jsonl|ndjson|geojson|har)$/i, /[/+-](?:nd)?json(?:l|lines)?\s*(?:;|$)/i],
  ["csv", /\.(?:csv|psv)$/i, /\/(?:x-)?csv\b/i],
  ["tsv", /\.(?:tsv|tab)$/i, /\/tab-separated-values/i],
  ["xml", /\.(?:xml|x?html?|svg|rss|atom)$/i, /[/+](?:xml|html)\s*(?:;|$)/i],
  ["yaml", /\.ya?ml$/i, /[/+-]ya?ml\s*(?:;|$)/i],
];

const JSON_OBJECT = /^[\s[]*\{\s*(?:"(?:[^"\\\n]|\\.)*"\s*:|\}\s*(?:[,\]{]|$))/;
const JSON_ARRAY = /^\s*\[[\s[]*(?:(?:"(?:[^"\\\n]|\\.)*"|-?\d[\d.eE+-]*|null|true|false)[\s\]]*,[\s[]*){3}/;

/** A header over a rule of dashes, as Markdown and psql write tables. The scanner of text reads those. */
const PRINTED_TABLE = /^[^\n]*\|[^\n]*\n[|: ]*---[-: ]*[|+][-|+: ]*\r?\n/;

const SQL_SCRIPT = /^(?:\s|--[^\n]*\n){0,256}(?:insert into|create table) /i;

/** PHP's serialized values have semicolons, as some tables do. */
const SERIALIZED = /^(?:\w+\|)?[aOs]:\d+:[{"]/;

/** Whether it starts as JSON does, though it may be no valid JSON. A strict reader must not take that for a table. */
export function mayBeJson(sample: string): boolean {
  return /^\s*(?:\{\s*["}]|\[\s*[{\]])/.test(sample);
}

/** What the name says the text is, or else the content type. */
export function declaredFormat({ name, headers }: Labels): TextFormat | undefined {
  const declared =
    DECLARED.find(([, extension]) => extension.test(name)) ??
    DECLARED.find(([, , contentType]) => contentType.test(headers.contentType ?? ""));
  return declared?.[0];
}

/** Whether a text lacks even the brackets of the format that it is declared to have. */
export function isMislabelled(sample: string, format: TextFormat | undefined): boolean {
  return (format === "json" && !/[[{]/.test(sample)) || (format === "xml" && !sample.includes("<"));
}

/** Whether the text is in a format of its own, though its lines may have delimiters in regular numbers. */
export function onlyResemblesTable(sample: string, { name }: Labels): boolean {
  return PRINTED_TABLE.test(sample) || SERIALIZED.test(sample) || SQL_SCRIPT.test(sample) || /\.sql$/i.test(name);
}

function isJsonContainer(text: string): boolean {
  try {
    return typeof JSON.parse(text) === "object";
  } catch {
    return false;
  }
}

function looksLikeJsonArray(sample: string, isWhole: boolean): boolean {
  if (!/^\s*\[/.test(sample)) return false;
  return (
    sample.trim().split("\n", 3).every(isJsonContainer) || (isWhole ? isJsonContainer(sample) : JSON_ARRAY.test(sample))
  );
}

function looksLikeXml(sample: string, isWhole: boolean): boolean {
  if (/^\s*<(?:\?xml|!doctype|html[\s>])/i.test(sample)) return true;
  const root = /^\s*<([A-Za-z_][\w.:-]*)(?:\s[^<>]*)?>/.exec(sample)?.[1];
  if (root === undefined) return false;
  return isWhole ? sample.trimEnd().endsWith(`</${root}>`) : /<\/[\w.:-]+>\s*<|\/>\s*</.test(sample);
}

/**
 * `sample` is the start of the text, or all of it if `isWhole`. `undefined` leaves a table or plain text, which only the
 * rows tell apart.
 */
export function detectTextFormat(sample: string, isWhole: boolean, labels: Labels): TextFormat | undefined {
  const declared = declaredFormat(labels);
  // JSON objects are JSON under any name but YAML's, which reads them too. In a table, one would pass for a header.
  if (declared !== "yaml" && JSON_OBJECT.test(sample)) return "json";
  // A spreadsheet saves a file under its old name, with the delimiter of its own locale.
  if (declared === "tsv" && !sample.includes("\t")) return "csv";
  if (declared) return declared;
  if (looksLikeJsonArray(sample, isWhole)) return "json";
  return looksLikeXml(sample, isWhole) ? "xml" : undefined;
}
