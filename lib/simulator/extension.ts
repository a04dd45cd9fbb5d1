import type { IncomingMessage, ServerResponse } from "node:http";
import type { CallObserver } from "../lambda/object-lambda/call.ts";
import type { Exchange, Identify } from "../s3/server/exchange.ts";

/** Something that shares the simulator's port and watches it work. */
export interface Extension {
  /** Sees each request first. It returns true for one that it answers by itself. */
  take(request: IncomingMessage, response: ServerResponse): boolean;
  /** Knows keys of its own. It is asked before the users. */
  identify: Identify;
  observe(exchange: Exchange, accessPoint: string): CallObserver;
}
