import type { BuildState, RequestRecord } from "./api.ts";

const KEPT_REQUESTS = 200;

/** The latest requests and builds. */
export class Activity {
  readonly builds = new Map<string, BuildState>();
  /** Oldest first, each with how often it has changed. */
  readonly requests = new Map<RequestRecord, number>();
  readonly listeners = new Set<() => void>();

  built(accessPoint: string, build: BuildState): void {
    this.builds.set(accessPoint, build);
    this.#announce();
  }

  add(record: RequestRecord): void {
    this.requests.set(record, 0);
    const [oldest] = this.requests.keys();
    if (oldest && this.requests.size > KEPT_REQUESTS) this.requests.delete(oldest);
    this.#announce();
  }

  changed(record: RequestRecord): void {
    const changes = this.requests.get(record);
    if (changes === undefined) return;
    this.requests.set(record, changes + 1);
    this.#announce();
  }

  #announce(): void {
    for (const listener of this.listeners) listener();
  }
}
