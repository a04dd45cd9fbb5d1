import type { BuildState, RequestRecord } from "./api.ts";

const KEPT_REQUESTS = 200;

/** The latest requests and builds. */
export class Activity {
  readonly builds = new Map<string, BuildState>();
  /** Oldest first, each with the time of its last change. */
  readonly requests = new Map<RequestRecord, number>();
  readonly listeners = new Set<() => void>();
  /** In microseconds. No two changes have the same time. */
  changedAt: number = 0;

  built(accessPoint: string, build: BuildState): void {
    this.builds.set(accessPoint, build);
    this.#announce();
  }

  add(record: RequestRecord): void {
    this.requests.set(record, this.#tick());
    const [oldest] = this.requests.keys();
    if (oldest && this.requests.size > KEPT_REQUESTS) this.requests.delete(oldest);
    this.#announce();
  }

  changed(record: RequestRecord): void {
    if (!this.requests.has(record)) return;
    this.requests.set(record, this.#tick());
    this.#announce();
  }

  /** What follows from a preview's hanging up is no failure. */
  stoppedReading(requestId: string): void {
    const record = [...this.requests.keys()].find(({ id }) => id === requestId);
    if (!record) return;
    record.stoppedReading = true;
    record.errors = [];
    this.changed(record);
  }

  #tick(): number {
    this.changedAt = Math.max(this.changedAt + 1, Date.now() * 1000);
    return this.changedAt;
  }

  #announce(): void {
    for (const listener of this.listeners) listener();
  }
}
