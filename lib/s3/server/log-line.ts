import type { IncomingMessage, ServerResponse } from "node:http";
import type { Address } from "../addressing.ts";
import type { S3Error } from "../error.ts";

type FinishLogLine = (address: Address | undefined, failure: S3Error | undefined) => Promise<string>;

function escapeControls(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Starts measuring a request. Its line leaves out the query, which may hold a signature or a token. */
export function startLogLine(request: IncomingMessage, response: ServerResponse): FinishLogLine {
  const started = performance.now();
  const { socket } = request;
  const writtenBefore = socket.bytesWritten;
  const closed = new Promise<number>((resolve) => response.once("close", () => resolve(socket.bytesWritten)));
  return async (address, failure) => {
    const sent = (await closed) - writtenBefore;
    const fields = [
      request.method,
      address ? escapeControls(`${address.bucket}/${address.key}`) : "-",
      response.statusCode,
      failure && escapeControls(failure.code),
      !response.writableEnded && "(cut)",
      `${sent} B`,
      `${Math.round(performance.now() - started)} ms`,
    ];
    const fault = failure?.code === "InternalError" && failure.cause instanceof Error ? `\n${failure.cause.stack}` : "";
    return fields.filter(Boolean).join(" ") + fault;
  };
}
