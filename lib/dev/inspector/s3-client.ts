import type { IncomingMessage } from "node:http";
import { type Bytes, collect } from "../../bytes/bytes.ts";
import { REGION } from "../../lambda/addresses.ts";
import { isBucketName } from "../../s3/addressing.ts";
import { signedEndpoint } from "../../s3/client/endpoint.ts";
import { S3Error } from "../../s3/error.ts";
import type { Credentials } from "../../s3/sigv4.ts";
import type { QueryPairs } from "../../s3/uri.ts";
import { parseXml, readErrorBody, type XmlElement } from "../../s3/xml.ts";
import type { Problem } from "./api.ts";

export interface SimulatorRequest {
  method?: string;
  bucket?: string;
  key?: string;
  query?: QueryPairs;
  headers?: Readonly<Record<string, string>>;
  body?: () => Bytes;
}

/** The error in a response. A function may answer with any status and any body. */
export async function readProblem(response: IncomingMessage): Promise<Problem> {
  const { text, code, message } = await readErrorBody(response);
  return {
    code: code ?? String(response.statusCode),
    message: message ?? (text.slice(0, 1000) || response.statusMessage || ""),
  };
}

/** Real requests to the simulator, as one caller. Bodies come as they were sent, and keys go as they are. */
export class SimulatorClient {
  readonly #endpoint: string;
  readonly #credentials: Credentials | undefined;
  readonly #signal: AbortSignal;

  constructor(endpoint: string, credentials: Credentials | undefined, signal: AbortSignal) {
    this.#endpoint = endpoint;
    this.#credentials = credentials;
    this.#signal = signal;
  }

  send({
    method = "GET",
    bucket,
    key = "",
    query = [],
    headers = {},
    body,
  }: SimulatorRequest): Promise<IncomingMessage> {
    if (bucket !== undefined && !isBucketName(bucket))
      throw new S3Error("InvalidBucketName", `"${bucket}" is not the name of a bucket.`);
    const credentials = this.#credentials;
    const access = { endpoint: this.#endpoint, region: REGION, credentials: credentials && (async () => credentials) };
    return signedEndpoint(bucket ?? "", access)({ method, key, query, headers, body, signal: this.#signal });
  }

  /** The whole answer. A refusal is thrown. */
  async text(request: SimulatorRequest): Promise<string> {
    const response = await this.send(request);
    const { statusCode: status = 500 } = response;
    if (status < 300) return (await collect(response)).toString();
    const { code, message } = await readProblem(response);
    throw new S3Error(code, message, { status });
  }

  async xml(request: SimulatorRequest): Promise<XmlElement> {
    return parseXml(await this.text(request));
  }
}
