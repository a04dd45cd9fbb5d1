import type { OutgoingHttpHeaders } from "node:http";
import type { Writable } from "node:stream";
import type { Exchange } from "../exchange.ts";
import type { CallObserver } from "../extension.ts";

/** As much of an HTTP response as a function's answer needs. */
export interface CallerResponse extends Writable {
  readonly headersSent: boolean;
  writeHead(status: number, headers: OutgoingHttpHeaders): this;
  flushHeaders(): void;
}

/** A caller's request to an access point. The simulator's exchanges are calls, and the gateway makes its own. */
export interface Call extends Pick<Exchange, "id" | "method" | "key" | "query" | "headers" | "principal"> {
  request: { rawHeaders: readonly string[] };
  response: CallerResponse;
  /** In milliseconds since the epoch. It takes the place of Object Lambda's limit. */
  deadline?: number;
  /** AWS's guide lists `userName`, and its captured events lack it. Only the gateway promises it to handlers. */
  withUserName?: boolean;
  observer?: CallObserver | undefined;
}
