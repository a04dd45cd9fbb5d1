import * as z from "zod/mini";
import { type XmlContent, xmlDocument } from "../../s3/xml.ts";
import type { CallerResponse } from "./call.ts";
import { functionError, invalidResponse } from "./errors.ts";
import { parseResult, RESULT_FIELDS } from "./result.ts";

const text = z.nullish(z.string());
const count = z.int().check(z.gte(0));
const Entry = z.object({
  key: z.string(),
  lastModified: text,
  eTag: text,
  checksumAlgorithm: text,
  size: count,
  owner: z.nullish(z.object({ id: z.string(), displayName: z.string() })),
  storageClass: text,
});
const LISTING_FIELDS = {
  name: z.string(),
  prefix: text,
  maxKeys: count,
  delimiter: text,
  encodingType: text,
  isTruncated: z.boolean(),
  contents: z.nullish(z.array(Entry)),
  commonPrefixes: z.nullish(z.array(z.object({ prefix: z.string() }))),
};
const LISTINGS = {
  ListObjects: z.object({ ...LISTING_FIELDS, marker: text, nextMarker: text }),
  ListObjectsV2: z.object({
    ...LISTING_FIELDS,
    keyCount: count,
    startAfter: text,
    continuationToken: text,
    nextContinuationToken: text,
  }),
};
const ListResult = z.object({ ...RESULT_FIELDS, listResultXml: text, listBucketResult: z.optional(z.unknown()) });

/** The elements are the fields, capitalized. */
function toElements(value: unknown): XmlContent {
  if (Array.isArray(value)) return value.map(toElements);
  if (value === null || typeof value !== "object") return (value ?? undefined) as XmlContent;
  const elementName = (field: string): string =>
    field === "id" ? "ID" : field.charAt(0).toUpperCase() + field.slice(1);
  return Object.fromEntries(Object.entries(value).map(([field, inner]) => [elementName(field), toElements(inner)]));
}

/** Answers a listing with what the handler returned. */
export function sendListResult(response: CallerResponse, action: keyof typeof LISTINGS, value: unknown): void {
  const { statusCode, errorCode, errorMessage, listResultXml, listBucketResult } = parseResult(ListResult, value);
  if (listResultXml && listBucketResult) throw invalidResponse("give listResultXml or listBucketResult, not both.");
  if (statusCode >= 400 && !listResultXml) throw functionError(statusCode, errorCode, errorMessage);
  if (!listResultXml && !listBucketResult) throw invalidResponse("it needs listResultXml or listBucketResult.");
  const xml =
    listResultXml || xmlDocument("ListBucketResult", toElements(parseResult(LISTINGS[action], listBucketResult)));
  response.writeHead(statusCode, { "content-type": "application/xml", "content-length": Buffer.byteLength(xml) });
  response.end(xml);
}
