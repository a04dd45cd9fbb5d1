import { Counts } from "../transform/counts.ts";

/** From the cheapest to the dearest. `shared` joined another request's run; `none` needed no cache. */
const CACHE_STATES = ["none", "hit", "shared", "miss"] as const;
export type CacheState = (typeof CACHE_STATES)[number];

/** What one request cost, for its log line. A run's bytes and counts go to the request that started it. */
export class Trace {
  readonly counts: Counts = new Counts();
  /** Of object bodies, from the source. */
  bytesIn: number = 0;
  cache: CacheState = "none";

  /** A listing meets many outputs, and reports the dearest. */
  met(state: CacheState): void {
    if (CACHE_STATES.indexOf(state) > CACHE_STATES.indexOf(this.cache)) this.cache = state;
  }
}
