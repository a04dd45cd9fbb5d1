import type { ObjectHeaders } from "./transform.ts";

export const METADATA_PREFIX = "x-amz-meta-";

export const FIELD_BY_HEADER = {
  "cache-control": "cacheControl",
  "content-disposition": "contentDisposition",
  "content-encoding": "contentEncoding",
  "content-language": "contentLanguage",
  "content-type": "contentType",
  expires: "expires",
} as const;

export type HeaderEntry = [name: string, value: string];

/** The headers under their lower-case HTTP names. */
export function headerEntries(headers: ObjectHeaders): HeaderEntry[] {
  const entries = [
    ...Object.entries(FIELD_BY_HEADER).map(([name, field]) => [name, headers[field]] as const),
    ...Object.entries(headers.metadata).map(([name, value]) => [METADATA_PREFIX + name.toLowerCase(), value] as const),
  ];
  return entries.flatMap(([name, value]): HeaderEntry[] => (value === undefined ? [] : [[name, String(value)]]));
}

/** The reverse of `headerEntries`. Other headers are ignored, and a later entry wins. */
export function headersFromEntries(entries: readonly HeaderEntry[]): ObjectHeaders {
  const metadata = entries.filter(([name]) => name.startsWith(METADATA_PREFIX));
  const headers: ObjectHeaders = {
    metadata: Object.fromEntries(metadata.map(([name, value]) => [name.slice(METADATA_PREFIX.length), value])),
  };
  for (const [name, value] of entries) {
    if (Object.hasOwn(FIELD_BY_HEADER, name)) headers[FIELD_BY_HEADER[name as keyof typeof FIELD_BY_HEADER]] = value;
  }
  return headers;
}

/** A Content-Type in lower case and without parameters. */
export function mediaType(contentType: string | undefined): string {
  return (contentType?.split(";")[0] ?? "").trim().toLowerCase();
}
