// One record for each request. It has no object key, caller or header, since any of them may be personal.
import type { Bytes } from "../../bytes/bytes.ts";
import { logFailure } from "../../core/log.ts";
import type { ObjectResponse } from "../../core/request.ts";
import { type CacheState, Trace } from "../../core/trace.ts";
import { toS3Error } from "../../s3/error.ts";

export interface RequestName {
  requestId: string;
  accessPoint: string;
  /** S3's name for it, such as `GetObject`. */
  operation: string;
}

export interface RequestRecord extends RequestName {
  status: number;
  /** S3's code. Beside a status under 400, it means that the body was cut. */
  error?: string | undefined;
  bytesIn: number;
  bytesOut: number;
  ms: number;
  cache: CacheState;
  counts?: Record<string, number> | undefined;
}

/** Follows one request. Give the core its `trace`, tell it the answer, and write what `end` returns. */
export class RequestLog {
  readonly trace: Trace = new Trace();
  readonly #name: RequestName;
  readonly #started: number = performance.now();
  #status: number = 200;
  #error: string | undefined;
  #bytesOut: number = 0;

  constructor(name: RequestName) {
    this.#name = name;
  }

  /** The same response, with its body counted as it is read. */
  sending<Response extends ObjectResponse>(response: Response): Response {
    const { status, body } = response;
    this.#status = status;
    if (body && !(body instanceof Uint8Array)) return { ...response, body: this.#counted(body) };
    this.#bytesOut += body?.length ?? 0;
    return response;
  }

  sendingXml(xml: string): string {
    this.#bytesOut += Buffer.byteLength(xml);
    return xml;
  }

  /** Also logs the cause, if the caller is not told it. */
  failed(error: unknown, responseBegun: boolean = false): void {
    const { status, code } = toS3Error(error);
    if (!responseBegun) this.#status = status;
    this.#error = code;
    logFailure(error, responseBegun);
  }

  end(): RequestRecord {
    const { requestId, accessPoint, operation } = this.#name;
    const { bytesIn, cache } = this.trace;
    const counts = this.trace.counts.entries();
    return {
      requestId,
      accessPoint,
      operation,
      status: this.#status,
      error: this.#error,
      bytesIn,
      bytesOut: this.#bytesOut,
      ms: Math.round((performance.now() - this.#started) * 10) / 10,
      cache,
      counts: counts.length > 0 ? Object.fromEntries(counts) : undefined,
    };
  }

  async *#counted(body: Bytes): Bytes {
    for await (const chunk of body) {
      this.#bytesOut += chunk.length;
      yield chunk;
    }
  }
}
