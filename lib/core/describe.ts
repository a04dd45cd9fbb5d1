// The status and headers of an answer. GET and HEAD both get theirs here, so they cannot disagree.
import type { ByteSpan } from "../bytes/bytes.ts";
import { checkConditions } from "../s3/conditions.ts";
import { asciiHeaderValue, encodeHeaderText, isHeaderName } from "../s3/header-text.ts";
import { responseOverrides } from "../s3/overrides.ts";
import { contentRange } from "../s3/range.ts";
import { headerEntries, METADATA_PREFIX } from "../transform/object-headers.ts";
import type { ObjectHeaders } from "../transform/transform.ts";
import type { CoreRequest, ObjectResponse } from "./request.ts";
import { type Selection, select, selectionOf } from "./selection.ts";
import type { SourceObject } from "./source.ts";
import type { View } from "./view.ts";

/** What a request asks of the answer. Reading it first refuses a bad request before any work is done. */
export interface Wishes {
  selection: Selection | undefined;
  overrides: Record<string, string>;
  checksums: boolean;
  header(name: string): string | undefined;
}

export function wishesOf(request: CoreRequest): Wishes {
  return {
    selection: selectionOf(request),
    overrides: responseOverrides(Object.entries(request.query)),
    checksums: request.headers["x-amz-checksum-mode"]?.toUpperCase() === "ENABLED",
    header: (name) => request.headers[name],
  };
}

function wireHeaders(headers: ObjectHeaders): Record<string, string> {
  const entries = headerEntries(headers).filter(([name]) => isHeaderName(name));
  const encode = (name: string, value: string): string =>
    name.startsWith(METADATA_PREFIX) ? encodeHeaderText(value) : asciiHeaderValue(value);
  return Object.fromEntries(entries.map(([name, value]) => [name, encode(name, value)]));
}

/** RFC 9110, section 13.1.5: a client that resumes a download of an older output gets the whole new one. */
function rangeStillApplies(
  ifRange: string | undefined,
  { etag, "last-modified": date }: Record<string, string>,
): boolean {
  return ifRange === undefined || ifRange === etag || ifRange === date;
}

/** The whole object's length, ETag and checksums, as far as they are known. */
export function wholeObjectHeaders(wishes: Wishes, view: View, size: number | undefined): Record<string, string> {
  return {
    ...(size !== undefined && { "content-length": String(size) }),
    ...(view.etag && { etag: view.etag }),
    ...(wishes.checksums && view.checksums),
  };
}

/** Without a `span`, a 200 still lacks its `wholeObjectHeaders`. Throws on a failed condition or range. */
export async function describe(
  wishes: Wishes,
  object: SourceObject,
  view: View,
): Promise<ObjectResponse & { span?: ByteSpan }> {
  const own = wireHeaders(view.headers);
  if (view.etag === undefined && (wishes.selection || wishes.header("if-match") || wishes.header("if-none-match")))
    await view.measure();
  const { etag = "" } = view;
  const validators = { "last-modified": object.lastModified.toUTCString(), ...(etag && { etag }) };
  if (checkConditions(wishes.header, { etag, lastModified: object.lastModified }) === "not-modified") {
    const caching = Object.entries(own).filter(([name]) => name === "cache-control" || name === "expires");
    return { status: 304, headers: { ...Object.fromEntries(caching), ...validators } };
  }

  const headers: Record<string, string> = {
    "content-type": "binary/octet-stream",
    ...object.facts,
    ...own,
    ...wishes.overrides,
    ...validators,
    "accept-ranges": "bytes",
  };
  if (!wishes.selection || !rangeStillApplies(wishes.header("if-range"), validators)) return { status: 200, headers };

  const { span, size, partsCount } = await select(wishes.selection, view);
  if (partsCount !== undefined) headers["x-amz-mp-parts-count"] = String(partsCount);
  // Only a selection from an empty object is empty, and no Content-Range can say that.
  if (span.start === span.end) return { status: 200, headers };
  headers["content-length"] = String(span.end - span.start);
  headers["content-range"] = contentRange(span, size);
  return { status: 206, headers, span };
}
