import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import { type Bytes, bytesOf, collect, slice } from "../../bytes/bytes.ts";
import { addressOf, type StoreAccess } from "../../sources/address.ts";
import { type BucketEndpoint, signedEndpoint } from "../../sources/endpoint.ts";
import { CacheError, errorCode, reasonOf } from "../failures.ts";
import { ifOwnBucket } from "./owner.ts";
import { Watchdog } from "./watchdog.ts";

/** After a failure to reach the store, calls fail at once for this long. */
const REST_MS = 10_000;
/** A store takes longer to acknowledge a larger upload. */
const STORED_BYTES_PER_MS = 100_000;
const MAX_ERROR_BYTES = 16 * 1024;

export type CacheAccess = StoreAccess;

export interface Upload {
  size: number;
  bytes(): Bytes;
}

export interface Call {
  method: "GET" | "PUT" | "DELETE";
  key: string;
  headers?: Readonly<Record<string, string>>;
  upload?: Upload;
}

export interface Reply<Body> {
  status: number;
  headers: IncomingHttpHeaders;
  body: Body;
}

export function uploadOf(bytes: Uint8Array): Upload {
  return { size: bytes.length, bytes: () => bytesOf(bytes) };
}

/** Without the right to list the bucket, S3 answers 403 for a key that is not there. */
export function isMiss({ status }: Reply<unknown>): boolean {
  return status === 404 || status === 403;
}

export function refusal({ status, body }: Reply<Buffer>): CacheError {
  const code = /<Code>(\w{1,64})<\/Code>/.exec(body.toString("latin1"))?.[1];
  return new CacheError(`it answered ${status}${code ? ` ${code}` : ""}`);
}

/** The whole reply, but only the start of an error page. */
export async function gather(reply: Reply<Bytes>): Promise<Reply<Buffer>> {
  return { ...reply, body: await collect(reply.status < 300 ? reply.body : slice(reply.body, 0, MAX_ERROR_BYTES)) };
}

async function* watchedUpload({ size, bytes }: Upload, watchdog: Watchdog): Bytes {
  for await (const chunk of bytes()) {
    watchdog.progressed();
    yield chunk;
  }
  watchdog.progressed(size / STORED_BYTES_PER_MS);
}

/** Calls to one bucket. None of them hangs, and a store that cannot be reached is left alone for a while. */
export class BucketClient {
  readonly #bucket: string;
  readonly #access: () => Promise<CacheAccess>;
  readonly #checksOwner: boolean;
  #endpoint: BucketEndpoint | undefined;
  #outage: { until: number; error: CacheError } | undefined;

  constructor(bucket: string, access: () => Promise<CacheAccess>, checksOwner: boolean = false) {
    this.#checksOwner = checksOwner;
    this.#bucket = bucket;
    this.#access = access;
  }

  async call(call: Call): Promise<Reply<Buffer>> {
    return gather(await this.stream(call));
  }

  /** The caller must start to read the body: leaving it is what frees the connection. */
  async stream(call: Call): Promise<Reply<Bytes>> {
    if (this.#outage && Date.now() < this.#outage.until) throw this.#outage.error;
    const watchdog = new Watchdog();
    const response = await this.#wait(this.#send(call, watchdog), watchdog);
    return { status: response.statusCode ?? 0, headers: response.headers, body: this.#body(response, watchdog) };
  }

  async #send({ method, key, headers = {}, upload }: Call, watchdog: Watchdog): Promise<IncomingMessage> {
    if (!this.#endpoint) {
      const access = await this.#access();
      const endpoint = signedEndpoint({
        ...addressOf(this.#bucket, access),
        region: access.region,
        credentials: access.credentials,
      });
      this.#endpoint = this.#checksOwner
        ? await ifOwnBucket(endpoint, this.#bucket, access, watchdog.signal)
        : endpoint;
    }
    return this.#endpoint({
      method,
      key,
      query: [],
      headers: upload ? { ...headers, "content-length": String(upload.size) } : headers,
      body: upload && (() => watchedUpload(upload, watchdog)),
      signal: watchdog.signal,
    });
  }

  async *#body(response: IncomingMessage, watchdog: Watchdog): Bytes {
    const chunks: AsyncIterator<Buffer> = response[Symbol.asyncIterator]();
    try {
      for (;;) {
        const next = await this.#wait(chunks.next(), watchdog);
        if (next.done) return;
        yield next.value;
      }
    } finally {
      // A reader may leave at its last byte. Draining what has all arrived keeps the connection for the next call.
      while (response.complete && !response.destroyed && !(await chunks.next()).done);
      watchdog.end();
    }
  }

  async #wait<T>(work: Promise<T>, watchdog: Watchdog): Promise<T> {
    try {
      return await watchdog.wait(work);
    } catch (cause) {
      const error = new CacheError(reasonOf(cause));
      // One cut connection cost no wait, and says little about the next.
      const cut = errorCode(cause) === "ECONNRESET" || errorCode(cause) === "EPIPE";
      if (!cut) this.#outage = { until: Date.now() + REST_MS, error };
      throw error;
    }
  }
}
