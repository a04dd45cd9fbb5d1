import * as z from "zod/mini";
import { encodeHeaderText, isHeaderName } from "../../s3/header-text.ts";
import type { CallerResponse } from "./call.ts";
import { functionError, invalidResponse } from "./errors.ts";
import { isMetadataHeader, isObjectHeader } from "./object-headers.ts";
import { parseResult, RESULT_FIELDS } from "./result.ts";

const HEAD_ONLY = ["content-length", "x-amz-archive-status", "x-amz-checksum-type"];
const HeadResult = z.object({
  ...RESULT_FIELDS,
  headers: z.nullish(z.record(z.string(), z.nullable(z.union([z.string(), z.number(), z.boolean()])))),
});

function callerHeaders(given: z.output<typeof HeadResult>["headers"]): Record<string, string> {
  const headers: Record<string, string> = {};
  for (const [anyCase, value] of Object.entries(given ?? {})) {
    const name = anyCase.toLowerCase();
    if (value === null || !(isObjectHeader(name) || isMetadataHeader(name) || HEAD_ONLY.includes(name))) continue;
    const text = isMetadataHeader(name) ? encodeHeaderText(String(value)) : String(value);
    if (!isHeaderName(name) || /[^\t\x20-\x7e\x80-\xff]/.test(text))
      throw invalidResponse(`the header ${JSON.stringify(anyCase)} has a character that HTTP does not allow.`);
    headers[name] = text;
  }
  return headers;
}

/** Answers a HeadObject with what the handler returned. */
export function sendHeadResult(response: CallerResponse, value: unknown): void {
  const { statusCode, errorCode, errorMessage, headers: given } = parseResult(HeadResult, value);
  const { "content-length": length = "", ...headers } = callerHeaders(given);
  if (statusCode >= 400) throw functionError(statusCode, errorCode, errorMessage, headers);
  if (statusCode < 300) {
    if (!/^\d+$/.test(length)) throw invalidResponse("headers must have a Content-Length that is a whole number.");
    headers["content-length"] = length;
  }
  response.writeHead(statusCode, headers).end();
}
