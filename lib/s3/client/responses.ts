// Reads what an S3 store answers, and names the ways in which that fails.

import type { IncomingMessage } from "node:http";
import { type ByteSpan, type Bytes, collect, slice } from "../../bytes/bytes.ts";
import { S3Error } from "../error.ts";
import { formatListQuery, type ListPage, type ListQuery, parseListPage } from "../listing.ts";
import { parseXml, readErrorBody, type XmlElement } from "../xml.ts";
import type { BucketEndpoint, BucketRequest } from "./endpoint.ts";

const MAX_XML_BYTES = 32 * 2 ** 20;

/** A failure of the store or the way to it, as opposed to one of the transform. */
export class SourceError extends S3Error {}

export function sourceReplaced(): SourceError {
  return new SourceError("ServiceUnavailable", "The object was replaced while it was being read. Try again.");
}

export function sourceFault(what: string, cause?: unknown): SourceError {
  return new SourceError("InternalError", `The source ${what}.`, { cause });
}

/** A HEAD response has no body to name its error. */
const CODE_BY_STATUS: Readonly<Record<number, string>> = {
  400: "InvalidRequest",
  403: "AccessDenied",
  404: "NoSuchKey",
  405: "MethodNotAllowed",
  412: "PreconditionFailed",
  416: "InvalidRange",
  429: "SlowDown",
  501: "NotImplemented",
  503: "SlowDown",
};

export function discard(response: IncomingMessage): void {
  if (response.complete) response.resume();
  else response.destroy();
}

/** A small body comes with its headers, and a stream's iterator would cost more than reading it. */
async function arrived(response: IncomingMessage): Promise<Buffer[]> {
  const chunks: Buffer[] = [];
  for (let chunk = response.read(); chunk; chunk = response.read()) chunks.push(chunk);
  // Only then is its connection free for the next request.
  await new Promise((resolve) => response.once("close", resolve));
  return chunks;
}

export async function* responseBody(
  response: IncomingMessage,
  signal: AbortSignal,
  trace?: { bytesIn: number },
): Bytes {
  try {
    for await (const chunk of response.complete && !response.destroyed ? await arrived(response) : response) {
      if (trace) trace.bytesIn += chunk.length;
      yield chunk;
    }
  } catch (error) {
    signal.throwIfAborted();
    throw sourceFault("closed the connection before the end of the object", error);
  }
  // An abort drains a response that has arrived whole, which must not look like its end.
  signal.throwIfAborted();
}

export async function responseXml(response: IncomingMessage, signal: AbortSignal): Promise<XmlElement> {
  const text = (await collect(slice(responseBody(response, signal), 0, MAX_XML_BYTES))).toString();
  try {
    return parseXml(text);
  } catch {
    throw sourceFault("answered with something other than S3's XML");
  }
}

export async function responseError(response: IncomingMessage, signal: AbortSignal): Promise<SourceError> {
  const status = response.statusCode ?? 500;
  const { code, message } = await readErrorBody(responseBody(response, signal));
  return new SourceError(
    code || CODE_BY_STATUS[status] || "InternalError",
    message || `The source answered with status ${status}.`,
    { status: status >= 400 ? status : 500 },
  );
}

/** The answer to a read that must work. Every failure is thrown as the source's. */
export async function succeed(endpoint: BucketEndpoint, request: BucketRequest): Promise<IncomingMessage> {
  let response: IncomingMessage;
  try {
    response = await endpoint(request);
  } catch (error) {
    request.signal.throwIfAborted();
    throw error instanceof SourceError ? error : sourceFault("could not be reached", error);
  }
  if (response.statusCode === 200 || response.statusCode === 206) return response;
  throw await responseError(response, request.signal);
}

export async function listPage(endpoint: BucketEndpoint, query: ListQuery, signal: AbortSignal): Promise<ListPage> {
  const response = await succeed(endpoint, {
    method: "GET",
    key: "",
    query: formatListQuery(query),
    headers: {},
    signal,
  });
  const root = await responseXml(response, signal);
  try {
    const page = parseListPage(root, query);
    // A store that tidies the prefix lists keys that were not asked for.
    return { ...page, entries: page.entries.filter(({ key }) => key.startsWith(query.prefix)) };
  } catch (error) {
    throw sourceFault("did not answer with a listing", error);
  }
}

/** Which bytes a response holds, and how many the object has. */
export function responseSpan({ statusCode, headers }: IncomingMessage): ByteSpan & { size: number } {
  const [, first, last, total] = /^bytes (\d+)-(\d+)\/(\d+)$/.exec(headers["content-range"] ?? "") ?? [];
  if (total) return { start: Number(first), end: Number(last) + 1, size: Number(total) };
  const size = Number(headers["content-length"]);
  if (statusCode !== 200 || !Number.isSafeInteger(size)) throw sourceFault("did not give the object's size");
  return { start: 0, end: size, size };
}
