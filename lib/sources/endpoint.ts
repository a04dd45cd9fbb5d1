import type { IncomingMessage } from "node:http";
import type { Bytes } from "../bytes/bytes.ts";
import { amzTimestamp, type Credentials, signHeaders } from "../s3/sigv4.ts";
import { encodeKey, formatQuery, type QueryPairs } from "../s3/uri.ts";
import { sendHttp } from "./http.ts";

export interface BucketRequest {
  method: string;
  /** Empty for the bucket itself. */
  key: string;
  query: QueryPairs;
  headers: Readonly<Record<string, string>>;
  /** Called again if the request must be repeated. Its length goes in `headers`. */
  body?: (() => Bytes) | undefined;
  signal: AbortSignal;
}

/** One bucket, and a way to authorize requests to it. */
export type BucketEndpoint = (request: BucketRequest) => Promise<IncomingMessage>;

export function isRead({ method }: BucketRequest): boolean {
  return method === "GET" || method === "HEAD";
}

/** Whether a request is for an object's bytes or their description, and not for a subresource. */
export function readsContent(request: BucketRequest): boolean {
  const { key, query } = request;
  return isRead(request) && key !== "" && query.every(([name]) => /^(versionId|partNumber|response-.*)$/.test(name));
}

export interface SignedEndpointOptions {
  origin: string;
  /** `/bucket` in path style; empty if the host names the bucket. */
  basePath: string;
  region: string;
  credentials(): Promise<Credentials>;
  timeoutMs?: number | undefined;
}

export function signedEndpoint(options: SignedEndpointOptions): BucketEndpoint {
  const { origin, basePath, region, credentials, timeoutMs } = options;
  const { host } = new URL(origin);
  return async ({ method, key, query, headers, body, signal }) => {
    const path = `${basePath}/${encodeKey(key)}`;
    const scope = { timestamp: amzTimestamp(new Date()), region, service: "s3" };
    // Proxies rewrite Accept-Encoding, which would break a signature that covers it.
    const { "accept-encoding": encoding, ...covered } = headers;
    const signed = signHeaders({ method, path, query, headers: { host, ...covered } }, await credentials(), scope);
    if (encoding) signed["accept-encoding"] = encoding;
    return sendHttp({
      origin,
      method,
      target: query.length ? `${path}?${formatQuery(query)}` : path,
      headers: signed,
      body,
      signal,
      timeoutMs,
    });
  };
}
