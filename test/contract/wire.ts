// Signed requests exactly as written. An SDK would tidy odd keys and refuse to send a malformed Range.
import { type Agent, globalAgent, request as httpRequest, type IncomingMessage } from "node:http";
import { posix } from "node:path";
import { amzTimestamp, type Credentials, signHeaders } from "../../lib/s3/sigv4.ts";
import { encodeKey, formatQuery } from "../../lib/s3/uri.ts";

/** A bucket or an access point, as one caller reaches it. */
export interface Bucket {
  /** What a key follows, such as `http://127.0.0.1:9000/logs`. */
  url: string;
  credentials: Credentials;
  /** Signs for Lambda rather than for S3. */
  isFunctionUrl?: boolean;
}

export interface Call {
  method?: string;
  key?: string;
  query?: Record<string, string>;
  headers?: Record<string, string>;
  body?: Uint8Array | string;
  signal?: AbortSignal;
}

export type Answer = Awaited<ReturnType<typeof finish>>;

/**
 * Resolves when the headers have come. The body waits, unread, for `finish`. The connection is new by default,
 * because the buffers of a used one may have grown to hold a whole output.
 */
export function begin(bucket: Bucket, call: Call, agent: Agent | false = false) {
  const { method = "GET", key = "", query = {}, headers = {}, body, signal } = call;
  const { host, hostname, port, pathname } = new URL(bucket.url);
  const path = `${pathname.replace(/\/$/, "")}/${encodeKey(key)}`;
  const pairs = Object.entries(query);
  const scope = {
    timestamp: amzTimestamp(new Date()),
    region: "us-east-1",
    service: bucket.isFunctionUrl ? "lambda" : "s3",
  };
  const signedPath = bucket.isFunctionUrl ? encodeKey(posix.normalize(path)) : path;
  const request = { method, path: signedPath, query: pairs, headers: { ...headers, host } };
  const signed = signHeaders(request, bucket.credentials, scope);
  const target = pairs.length ? `${path}?${formatQuery(pairs)}` : path;
  return new Promise<IncomingMessage>((resolve, reject) => {
    httpRequest({ agent, hostname, port, method, path: target, headers: signed, signal }, resolve)
      .on("error", reject)
      .end(body);
  });
}

/** `cut` says that the connection broke before the body's end. */
export async function finish(response: IncomingMessage) {
  const chunks: Buffer[] = [];
  let cut = false;
  try {
    for await (const chunk of response) chunks.push(chunk);
  } catch {
    cut = true;
  }
  const body = Buffer.concat(chunks);
  const status = response.statusCode ?? 0;
  const code = status >= 400 ? /<Code>(\w+)</.exec(body.toString())?.[1] : undefined;
  const headers = response.headers as Record<string, string>;
  // Through a Function URL, only our own header keeps the length.
  const size = headers["x-refract-content-length"];
  return { status, code, headers: { ...(size && { "content-length": size }), ...headers }, body, cut };
}

export const send = async (bucket: Bucket, call: Call) => finish(await begin(bucket, call, globalAgent));

/** For a call that must work. */
export async function succeed(bucket: Bucket, call: Call) {
  const answer = await send(bucket, call);
  if (answer.status < 300 && !answer.cut) return answer;
  const outcome = answer.cut ? "a cut connection" : `${answer.status} ${answer.body}`;
  throw new Error(`${call.method ?? "GET"} ${bucket.url}/${call.key ?? ""} got ${outcome}`);
}

export const put = (bucket: Bucket, key: string, body: Uint8Array | string, headers = {}) =>
  succeed(bucket, { method: "PUT", key, body, headers });

export async function putParts(bucket: Bucket, key: string, parts: Uint8Array[], headers = {}) {
  const started = await succeed(bucket, { method: "POST", key, query: { uploads: "" }, headers });
  const uploadId = /<UploadId>(.+?)</.exec(started.body.toString())?.[1] ?? "";
  let manifest = "";
  for (const [index, body] of parts.entries()) {
    const partNumber = String(index + 1);
    const { etag } = (await succeed(bucket, { method: "PUT", key, query: { uploadId, partNumber }, body })).headers;
    manifest += `<Part><PartNumber>${partNumber}</PartNumber><ETag>${etag}</ETag></Part>`;
  }
  const body = `<CompleteMultipartUpload>${manifest}</CompleteMultipartUpload>`;
  await succeed(bucket, { method: "POST", key, query: { uploadId }, body });
}
