import { setTimeout as sleep } from "node:timers/promises";
import { type BucketEndpoint, isRead } from "./endpoint.ts";
import { discard } from "./responses.ts";

const MAX_ATTEMPTS = 3;
const FIRST_PAUSE_MS = 100;
const PASSING_STATUSES: ReadonlySet<number | undefined> = new Set([429, 500, 502, 503, 504]);
const PASSING_FAULT = /^(ECONN(RESET|REFUSED|ABORTED)|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH|EAI_AGAIN)$/;

/** Longer after each failure, and random, so that requests that failed together do not return together. */
export async function backOff(failures: number, signal: AbortSignal): Promise<void> {
  const longest = FIRST_PAUSE_MS * 2 ** (failures - 1);
  await sleep(longest * (0.5 + Math.random() / 2), undefined, { signal }).catch(() => signal.throwIfAborted());
}

/** Repeats a GET or HEAD that failed in a way that may pass. The last attempt's outcome stands. */
export function withRetries(endpoint: BucketEndpoint): BucketEndpoint {
  return async (request) => {
    for (let attempt = 1; isRead(request) && attempt < MAX_ATTEMPTS; attempt++) {
      try {
        const response = await endpoint(request);
        if (!PASSING_STATUSES.has(response.statusCode)) return response;
        discard(response);
      } catch (error) {
        if (!PASSING_FAULT.test(Object(error).code)) throw error;
      }
      await backOff(attempt, request.signal);
    }
    return endpoint(request);
  };
}
