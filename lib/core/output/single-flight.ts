// An output is made once, however many ask for it at a time. Within a process they join one run. Between processes,
// a claim in the cache says who is making it, and the others poll for its record. A claim only saves work, so whoever
// has waited long enough starts a run of their own.
import { setTimeout as sleep } from "node:timers/promises";
import type { Claim } from "../cache.ts";
import { type Scope, SharedScope } from "../scope.ts";
import type { CheckedCache } from "./checked-cache.ts";
import { type Found, foundIn } from "./reader.ts";
import type { OutputRecord } from "./record.ts";
import { type OpenSource, SharedRun } from "./shared-run.ts";
import { isSettled, type OutputSpec, sourceHeadersHash } from "./spec.ts";

/** How long a plain GET, which could be streaming, waits for another process's run. */
const STREAM_PATIENCE_MS = 2000;
/** Any other request waits this long at most, and for no more than half of its time: a claim may never lapse. */
const PATIENCE_MS = 30_000;
const MAX_POLL_MS = 200;

export interface FindOptions {
  /** Whether the first bytes could be sent before the output has ended. */
  streams?: boolean;
  opened?: OpenSource | undefined;
  /** The serial of a record whose bytes turned out to be missing. */
  lost?: string;
}

export class SingleFlight {
  readonly cache: CheckedCache;
  readonly #running = new Map<string, SharedRun>();

  constructor(cache: CheckedCache) {
    this.cache = cache;
  }

  async find(spec: OutputSpec, scope: Scope, { streams, opened, lost }: FindOptions): Promise<Found> {
    const sourceHeaders = sourceHeadersHash(spec.object);
    const name = `${spec.id} ${sourceHeaders}`;
    const isUsable = (record: OutputRecord | undefined): record is OutputRecord =>
      record?.sourceHeaders === sourceHeaders && record.serial !== lost;
    const joinRunning = (): Promise<Found> | undefined => {
      const run = this.#running.get(name);
      return run?.isAlive && (run.holdsStart || !streams) ? run.join(scope, "shared") : undefined;
    };

    const stored = await this.cache.find(spec.id);
    if (isUsable(stored)) {
      if (!stored.settled && isSettled(spec.object)) scope.defer(this.cache.settle(spec.id, stored));
      spec.trace.met("hit");
      return foundIn(stored, this.cache);
    }
    const patience = Math.min(streams ? STREAM_PATIENCE_MS : PATIENCE_MS, (scope.deadline - Date.now()) / 2);
    const giveUpAt = Date.now() + patience;
    for (let pause = 10; ; pause = Math.min(pause * 1.5, MAX_POLL_MS)) {
      scope.signal.throwIfAborted();
      const joined = joinRunning();
      if (joined) return joined;
      const claim = await this.cache.claim(spec.id);
      // Read after claiming: the last holder may have just finished.
      const record = await this.cache.refetch(spec.id);
      const joinedLate = isUsable(record) ? undefined : joinRunning();
      if (claim && (isUsable(record) || joinedLate)) scope.defer(claim.release());
      if (isUsable(record)) return foundIn(record, this.cache);
      if (joinedLate) return joinedLate;
      const isOursButPastStart = this.#running.get(name)?.holdsStart === false;
      if (claim || isOursButPastStart || Date.now() > giveUpAt)
        return this.#start(name, spec, claim, opened ?? { scope: new SharedScope(scope) }).join(scope, "miss");
      await sleep(pause);
    }
  }

  #start(
    name: string,
    spec: OutputSpec,
    claim: Claim | undefined,
    { scope, body }: Pick<OpenSource, "scope"> & Partial<OpenSource>,
  ): SharedRun {
    const onRetired = (): void => {
      if (this.#running.get(name) === run) this.#running.delete(name);
    };
    const run = new SharedRun({ spec, cache: this.cache, claim, scope, body, onRetired });
    this.#running.set(name, run);
    return run;
  }
}
