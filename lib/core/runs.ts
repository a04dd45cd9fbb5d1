import { setTimeout as sleep } from "node:timers/promises";
import type { Bytes } from "../bytes/bytes.ts";
import type { Claim } from "./cache.ts";
import { isSettled, type Job, sourceHeadersHash } from "./job.ts";
import { Run } from "./run.ts";
import type { OutputRecord } from "./stored/record.ts";
import type { Store } from "./stored/store.ts";
import { SharedWork, type Work } from "./work.ts";

/** How long a plain GET, which could be streaming, waits for another process's run. */
const STREAM_PATIENCE_MS = 2000;
/** Any other request waits this long at most, and for no more than half of its time: a claim may never lapse. */
const PATIENCE_MS = 30_000;
const MAX_POLL_MS = 200;

/** The source's whole body, opened by the read that authorized the caller. A run that starts from it takes both. */
export interface OpenSource {
  body: Bytes;
  work: SharedWork;
  close(): void;
}

export interface Demand {
  work: Work;
  /** Whether the first bytes could be sent before the output has ended. */
  streams: boolean;
  source?: OpenSource | undefined;
  /** A record whose bytes turned out to be missing. */
  lost?: OutputRecord | undefined;
}

/** Finds an output in the store, or the one run that is making it, here or in another process. */
export class Runs {
  readonly store: Store;
  readonly #running = new Map<string, Run>();

  constructor(store: Store) {
    this.store = store;
  }

  async obtain(job: Job, demand: Demand): Promise<OutputRecord | Run> {
    const { work, streams, lost } = demand;
    const sourceHeaders = sourceHeadersHash(job.pinned.object);
    const name = `${job.id} ${sourceHeaders}`;
    const usable = (record: OutputRecord | undefined): OutputRecord | undefined =>
      record?.sourceHeaders === sourceHeaders && record.serial !== lost?.serial ? record : undefined;
    const joinable = (): Run | undefined => {
      const run = this.#running.get(name);
      return run && !run.work.signal.aborted && (run.tape.isWhole || !streams) ? run : undefined;
    };
    const stored = usable(await this.store.find(job.id));
    if (stored && !stored.settled && isSettled(job.pinned.object)) work.defer(this.store.settle(job.id, stored));
    if (stored) return stored;

    const patience =
      Date.now() + Math.min(streams ? STREAM_PATIENCE_MS : PATIENCE_MS, (work.deadline - Date.now()) / 2);
    for (let pause = 10; ; pause = Math.min(pause * 1.5, MAX_POLL_MS)) {
      work.signal.throwIfAborted();
      const running = joinable();
      if (running) return running.join(work);
      const claim = await this.store.claim(job.id);
      // Read after claiming: the last holder may have just finished.
      const found = usable(await this.store.refetch(job.id)) ?? joinable()?.join(work);
      if (found) {
        if (claim) work.defer(claim.release());
        return found;
      }
      if (claim || Date.now() > patience || this.#running.get(name)?.tape.isWhole === false)
        return this.#start(name, job, demand, claim);
      await sleep(pause);
    }
  }

  #start(name: string, job: Job, { work, source }: Demand, claim: Claim | undefined): Run {
    const run: Run = new Run({
      job,
      store: this.store,
      claim,
      work: source?.work ?? new SharedWork(work),
      body: source?.body,
      onRetired: () => {
        if (this.#running.get(name) === run) this.#running.delete(name);
      },
    });
    this.#running.set(name, run);
    return run.join(work);
  }
}
