import { S3Error } from "./error.ts";

/** Percent-encodes everything but RFC 3986's unreserved characters, as SigV4 demands. */
export function uriEncode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`);
}

export function encodeKey(key: string): string {
  return uriEncode(key).replaceAll("%2F", "/");
}

export function uriDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new S3Error("InvalidURI", "Couldn't parse the specified URI.");
  }
}

/** Decodes a query value, or a key from a listing with `encoding-type=url`: in both, `+` is a space. */
export function formDecode(text: string): string {
  return uriDecode(text.replaceAll("+", " "));
}

export type QueryPairs = readonly (readonly [name: string, value: string])[];

export function parseQuery(rawQuery: string, decode: (text: string) => string = formDecode): QueryPairs {
  return rawQuery
    .split("&")
    .filter(Boolean)
    .map((pair) => {
      const equals = pair.indexOf("=");
      return equals < 0 ? [decode(pair), ""] : [decode(pair.slice(0, equals)), decode(pair.slice(equals + 1))];
    });
}

export function formatQuery(pairs: QueryPairs): string {
  return pairs.map(([name, value]) => `${uriEncode(name)}=${uriEncode(value)}`).join("&");
}

export interface RawUrl {
  /** Such as `https://host:port`; empty for a bare request target. */
  origin: string;
  /** Still percent-encoded. */
  path: string;
  query: string;
}

/** Splits a URL and changes nothing in it. `new URL()` would collapse `a/../b`, which is a valid key. */
export function splitUrl(url: string): RawUrl {
  const origin = /^https?:\/\/[^/?]*/i.exec(url)?.[0] ?? "";
  const mark = url.indexOf("?", origin.length);
  const path = url.slice(origin.length, mark < 0 ? undefined : mark);
  return { origin, path: path || "/", query: mark < 0 ? "" : url.slice(mark + 1) };
}
