import type { Bucket } from "./wire.ts";

export type CacheKind = "none" | "memory" | "local" | "shared";

/** Every host knows these callers. `ana` and `ben` may use its access points, and `eve` may not. */
export type CallerName = "ana" | "ben" | "eve";

export interface HostOptions {
  /** The source of each function, by the name of its access point. */
  functions: Record<string, string>;
  cache: CacheKind;
}

export interface RunningHost {
  /** The bucket that every access point reads, with the right to write. */
  source: Bucket;
  /** An empty bucket of the simulator, for the plain objects that answers are compared with. */
  plain: Bucket;
  accessPoint(name: string, caller?: CallerName): Bucket;
  stop(): Promise<unknown>;
}

/** All that the suites in this folder know of a host. GET and HEAD are taken for granted. */
export interface Host {
  name: string;
  caches: CacheKind[];
  lists: boolean;
  start(options: HostOptions): Promise<RunningHost>;
}
