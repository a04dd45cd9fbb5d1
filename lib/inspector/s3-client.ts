import type { IncomingMessage } from "node:http";
import { type Bytes, collect, slice } from "../bytes/bytes.ts";
import { isBucketName } from "../s3/addressing.ts";
import { S3Error } from "../s3/error.ts";
import { amzTimestamp, type Credentials, signHeaders } from "../s3/sigv4.ts";
import { encodeKey, formatQuery, type QueryPairs, uriEncode } from "../s3/uri.ts";
import { childText, parseXml, type XmlElement } from "../s3/xml.ts";
import { REGION } from "../simulator/object-lambda/addresses.ts";
import { sendHttp } from "../sources/http.ts";
import type { Problem } from "./api.ts";

const MAX_ERROR_BYTES = 64 * 1024;

export interface S3Request {
  method?: string;
  bucket?: string;
  key?: string;
  query?: QueryPairs;
  headers?: Readonly<Record<string, string>>;
  body?: () => Bytes;
}

/** The error in a response. A function may answer with any status and any body. */
export async function readProblem(response: IncomingMessage): Promise<Problem> {
  const text = (await collect(slice(response, 0, MAX_ERROR_BYTES)).catch(() => "")).toString();
  const plain = { code: String(response.statusCode), message: text.slice(0, 1000) || (response.statusMessage ?? "") };
  try {
    const root = parseXml(text);
    return { code: childText(root, "Code") ?? plain.code, message: childText(root, "Message") ?? plain.message };
  } catch {
    return plain;
  }
}

/** Real requests to the simulator, as one caller. Bodies come as they were sent, and keys go as they are. */
export class S3Client {
  readonly #endpoint: string;
  readonly #credentials: Credentials | undefined;
  readonly #signal: AbortSignal;

  constructor(endpoint: string, credentials: Credentials | undefined, signal: AbortSignal) {
    this.#endpoint = endpoint;
    this.#credentials = credentials;
    this.#signal = signal;
  }

  send({ method = "GET", bucket, key, query = [], headers, body }: S3Request): Promise<IncomingMessage> {
    if (bucket !== undefined && !isBucketName(bucket))
      throw new S3Error("InvalidBucketName", `"${bucket}" is not the name of a bucket.`);
    const path = `/${uriEncode(bucket ?? "")}${key === undefined ? "" : `/${encodeKey(key)}`}`;
    const request = { method, path, query, headers: { ...headers, host: new URL(this.#endpoint).host } };
    const scope = { timestamp: amzTimestamp(new Date()), region: REGION, service: "s3" };
    return sendHttp({
      origin: this.#endpoint,
      method,
      target: query.length > 0 ? `${path}?${formatQuery(query)}` : path,
      headers: this.#credentials ? signHeaders(request, this.#credentials, scope) : request.headers,
      body,
      signal: this.#signal,
    });
  }

  /** The whole answer. A refusal is thrown. */
  async text(request: S3Request): Promise<string> {
    const response = await this.send(request);
    const { statusCode: status = 500 } = response;
    if (status < 300) return (await collect(response)).toString();
    const { code, message } = await readProblem(response);
    throw new S3Error(code, message, { status });
  }

  async xml(request: S3Request): Promise<XmlElement> {
    return parseXml(await this.text(request));
  }
}
