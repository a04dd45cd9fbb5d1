import type { OutgoingHttpHeaders } from "node:http";
import type { Writable } from "node:stream";
import type { Exchange } from "../../s3/server/exchange.ts";
import type { InvocationOutcome } from "../runtime/messages.ts";

/** As much of an HTTP response as a function's answer needs. */
export interface CallerResponse extends Writable {
  readonly headersSent: boolean;
  writeHead(status: number, headers: OutgoingHttpHeaders): this;
  flushHeaders(): void;
}

/** Told what becomes of one request to an access point. What it is given still holds secrets. */
export interface CallObserver {
  invoked(event: object): void;
  /** The function called WriteGetObjectResponse. */
  wrote(headers: Exchange["headers"]): void;
  logged(line: string): void;
  ended(outcome: InvocationOutcome): void;
  /** The caller gets this error, or a cut response. */
  failed(error: unknown): void;
}

/** A caller's request to an access point. The simulator's exchanges are calls, and the gateway makes its own. */
export interface AccessPointCall extends Pick<Exchange, "id" | "method" | "key" | "query" | "headers" | "principal"> {
  request: { rawHeaders: readonly string[] };
  response: CallerResponse;
  /** In milliseconds since the epoch. It takes the place of Object Lambda's limit. */
  deadline?: number;
  /** AWS's guide lists `userName`, and its captured events lack it. Only the gateway promises it to handlers. */
  withUserName?: boolean;
  observer?: CallObserver | undefined;
}
