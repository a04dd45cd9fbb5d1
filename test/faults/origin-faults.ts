import { setTimeout as sleep } from "node:timers/promises";
import type { Dice } from "./dice.ts";
import { type Delivery, deliver } from "./wire-tap.ts";

/** Sends part of the body, and then leaves the response and the rest of the body to `next`. */
export const midway =
  (dice: Dice, next: (response, rest: Buffer) => unknown): Delivery =>
  async (response, { status, headers, body }) => {
    const at = dice.below(body.length);
    response.writeHead(status, { ...headers }).write(body.subarray(0, at));
    await sleep(dice.below(20));
    await next(response, body.subarray(at));
  };

const reset = (response) => response.socket?.resetAndDestroy();

/** The ways in which an origin fails at once. */
export const BREAKS = {
  "resets before it answers": (): Delivery => reset,
  "resets in mid-body": (dice: Dice) => midway(dice, reset),
  "closes in mid-body": (dice: Dice) => midway(dice, (response) => response.socket?.end()),
  "ends a short body cleanly":
    (dice: Dice): Delivery =>
    (response, { status, headers, body }) => {
      // Only a range says elsewhere how long it is. No client can tell that a whole object without a length is short.
      if (status !== 206) return midway(dice, () => response.socket?.end())(response, { status, headers, body });
      const { "content-length": _, ...unsized } = headers as Record<string, string>;
      return deliver(response, { status, headers: unsized, body: body.subarray(0, dice.below(body.length)) });
    },
  throttles:
    (dice: Dice): Delivery =>
    (response) =>
      response.writeHead(dice.pick([429, 500, 503])).end("<Error><Code>SlowDown</Code></Error>"),
};
