// What the gateway answers for the operations that an access point's `actions` leave out.

import { type Bytes, collect } from "../bytes/bytes.ts";
import type { ObjectResponse } from "../core/request.ts";
import type { GatewayRequest } from "../hosts/gateway/backend.ts";
import { S3Error } from "../s3/error.ts";
import type { BucketEndpoint } from "../sources/endpoint.ts";
import { discard, responseBody } from "../sources/responses.ts";
import { readOrigin } from "./origin-reads.ts";

const LIST_PARAMETER =
  /^(list-type|prefix|delimiter|max-keys|marker|start-after|continuation-token|encoding-type|fetch-owner)$/;

/** A HEAD from the function's GET. With the source's size, a client that reads by ranges would stop short. */
export async function headOf(
  { status, headers, body }: ObjectResponse & { body: Bytes },
  sourceDate: () => Promise<string>,
): Promise<ObjectResponse> {
  let size = 0;
  for await (const chunk of body) size += chunk.length;
  if (status === 304) return { status, headers };
  const modified = headers["last-modified"] ?? (await sourceDate());
  return { status, headers: { ...headers, "content-length": String(size), "last-modified": modified } };
}

/** The aws CLI needs a date, and a function may make up objects that have no source. */
export async function sourceDate(
  endpoint: BucketEndpoint,
  { key, versionId }: GatewayRequest,
  signal: AbortSignal,
): Promise<string> {
  const query: [string, string][] = versionId === undefined ? [] : [["versionId", versionId]];
  const response = await endpoint({ method: "HEAD", key, query, headers: {}, signal }).catch((error) => {
    if (error instanceof S3Error && error.status === 404) return undefined;
    throw error;
  });
  if (response) discard(response);
  return response?.headers["last-modified"] ?? new Date().toUTCString();
}

/** The origin's own listing, as on AWS, under the access point's name. */
export async function sourceListing(
  endpoint: BucketEndpoint,
  request: GatewayRequest,
  signal: AbortSignal,
): Promise<ObjectResponse> {
  const query = Object.entries(request.query).filter(([name]) => LIST_PARAMETER.test(name));
  const response = await readOrigin(endpoint, { method: "GET", key: "", query, headers: {}, signal });
  const xml = (await collect(responseBody(response, signal))).toString();
  const body = Buffer.from(xml.replace(/<Name>[^<]*/, `<Name>${request.accessPoint}`));
  return { status: 200, headers: { "content-type": "application/xml", "content-length": String(body.length) }, body };
}
