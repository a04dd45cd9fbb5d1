import type { IncomingMessage, ServerResponse } from "node:http";
import type { Exchange } from "./exchange.ts";
import type { Outcome } from "./lambda/messages.ts";
import type { Identify } from "./read-exchange.ts";

/** Told what becomes of one request to an access point. What it is given still holds secrets. */
export interface CallObserver {
  invoked(event: object): void;
  /** The function called WriteGetObjectResponse. */
  wrote(headers: Exchange["headers"]): void;
  logged(line: string): void;
  ended(outcome: Outcome): void;
  /** The caller gets this error, or a cut response. */
  failed(error: unknown): void;
}

/** Something that shares the simulator's port and watches it work. */
export interface Extension {
  /** Sees each request first. It returns true for one that it answers by itself. */
  take(request: IncomingMessage, response: ServerResponse): boolean;
  /** Knows keys of its own. It is asked before the users. */
  identify: Identify;
  observe(exchange: Exchange, accessPoint: string): CallObserver;
}
