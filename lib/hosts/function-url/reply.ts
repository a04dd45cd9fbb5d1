import { once } from "node:events";
import type { Writable } from "node:stream";
import { finished } from "node:stream/promises";
import { type Bytes, bytesOf } from "../../bytes/bytes.ts";
import { Work } from "../../core/work.ts";
import { toS3Error } from "../../s3/error.ts";
import type { HttpResponse } from "../shared/http-response.ts";
import { lambdaRuntime } from "./runtime.ts";

/** Lambda sends every response chunked, and may rename or drop `Content-Length`. */
const SIZE_HEADER = "x-refract-content-length";

/** The one answer to an invocation. */
export class Reply {
  readonly #stream: Writable;
  readonly #requestId: string;
  #begun = false;

  constructor(stream: Writable, requestId: string) {
    this.#stream = stream;
    this.#requestId = requestId;
  }

  /** Once it has, the status cannot change. */
  get begun(): boolean {
    return this.#begun;
  }

  /** If the body fails, or a slow reader outlasts the deadline, this throws and leaves the stream open. */
  async send({ status, headers, body }: HttpResponse, deadline: number = Number.POSITIVE_INFINITY): Promise<void> {
    const size = headers["content-length"];
    const stream = lambdaRuntime().HttpResponseStream.from(this.#stream, {
      statusCode: status,
      headers: { ...headers, ...(size && { [SIZE_HEADER]: size }), "x-amz-request-id": this.#requestId },
    });
    this.#begun = true;
    // The prelude goes out with the first write. Without one, an empty answer would lose its status and headers.
    stream.write("");
    const chunks: Bytes = body instanceof Uint8Array ? bytesOf(body) : (body ?? bytesOf());
    const work = new Work(deadline);
    // Not `pipeline`, which would hand the body's own error to Lambda.
    await work.run(async () => {
      for await (const chunk of work.guard(chunks))
        if (!stream.write(chunk)) await once(stream, "drain", { signal: work.signal });
      stream.end();
      await finished(stream, { readable: false });
    });
  }
}

/**
 * The error to fail an invocation with, once its answer has begun. Lambda's runtime then cuts the stream: destroying it
 * here would end the process. Lambda logs and forwards the error, so it says no more than the code.
 */
export function cutBy(cause: unknown): Error {
  return new Error(`The response was cut: ${toS3Error(cause).code}.`);
}
