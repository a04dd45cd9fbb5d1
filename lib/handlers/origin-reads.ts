// The origin in place of the simulator's store. Only this side holds the origin's credentials.
import type { IncomingMessage } from "node:http";
import { pipeline } from "node:stream/promises";
import { S3Error } from "../s3/error.ts";
import { checkKey } from "../s3/keys.ts";
import { resourceOf } from "../simulator/access/authorize.ts";
import type { Exchange, Handler } from "../simulator/exchange.ts";
import { isMetadataHeader, isObjectHeader } from "../simulator/object-lambda/object-headers.ts";
import type { Route } from "../simulator/operations/route.ts";
import { withQueryHeaders } from "../simulator/query-headers.ts";
import { findRoute } from "../simulator/routes.ts";
import { refuseUnsupported } from "../simulator/unsupported.ts";
import type { BucketEndpoint, BucketRequest } from "../sources/endpoint.ts";
import { discard, responseError } from "../sources/responses.ts";
import { annotationNames } from "../sources/subresources.ts";

const READ_HEADER =
  /^(range|if-(range|match|none-match|(un)?modified-since)|x-amz-(checksum-mode|object-attributes|max-parts|part-number-marker|request-payer))$/;
const OTHER_ANSWER_HEADERS = ["content-length", "x-amz-checksum-type", "x-amz-archive-status"];

/** Throws the origin's errors with only their code and message: the rest may quote the gateway's signed request. */
export async function readOrigin(endpoint: BucketEndpoint, request: BucketRequest): Promise<IncomingMessage> {
  const response = await endpoint(request);
  if ([200, 206, 304].includes(response.statusCode ?? 0)) return response;
  throw await responseError(response, request.signal);
}

function allowedRoute(exchange: Exchange): Route {
  const route = findRoute(exchange);
  const action = (exchange.query.has("versionId") && route?.versionAction) || route?.action;
  if (!route || !action || !exchange.principal.may(action, resourceOf(exchange)))
    throw new S3Error("AccessDenied", "Access Denied");
  refuseUnsupported(exchange, route);
  return route;
}

/** A store that lacks a subresource may send the object instead. See lib/sources/subresources.ts. */
async function readSubresource(endpoint: BucketEndpoint, request: BucketRequest): Promise<IncomingMessage> {
  const name = new Map(request.query).get("annotationName");
  if (name === undefined) {
    const response = await readOrigin(endpoint, request);
    if (response.headers.etag === undefined) return response;
    discard(response);
    throw new S3Error("NotImplemented", "The origin does not have this operation.");
  }
  const version = request.query.filter(([parameter]) => parameter === "versionId");
  const send = (query: BucketRequest["query"]): Promise<IncomingMessage> =>
    readOrigin(endpoint, { ...request, headers: {}, query: [...query, ...version] });
  if ((await annotationNames({ send, signal: request.signal }, name)).includes(name))
    return readOrigin(endpoint, request);
  throw new S3Error("NoSuchAnnotation", "The object has no annotation of this name.");
}

/** Serves the reads that a supporting access point lets through. Only what the operation is known to take goes on. */
export function originReads(endpoint: BucketEndpoint): Handler {
  return async (received) => {
    const exchange = withQueryHeaders(received);
    const { method, key, response } = exchange;
    const { selectors = [], parameters = [] } = allowedRoute(exchange);
    // A function's keys are held to the same rules as a caller's.
    if (key) checkKey(key);
    const known = [...selectors, ...parameters, "versionId"];
    const left = new AbortController();
    response.once("close", () => left.abort());
    const answer = await (key && selectors.length > 0 ? readSubresource : readOrigin)(endpoint, {
      method,
      key,
      query: [...exchange.query].filter(([name]) => known.includes(name) || name.startsWith("response-")),
      headers: Object.fromEntries(Object.entries(exchange.headers).filter(([name]) => READ_HEADER.test(name))),
      signal: left.signal,
    });
    const headers = Object.entries(answer.headers).filter(
      ([name]) => isObjectHeader(name) || isMetadataHeader(name) || OTHER_ANSWER_HEADERS.includes(name),
    );
    await pipeline(answer, response.writeHead(answer.statusCode ?? 200, Object.fromEntries(headers)));
  };
}
