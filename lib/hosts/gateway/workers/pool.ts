// Runs transforms in worker threads, so that the front never runs a user's code.
import { availableParallelism } from "node:os";
import { BuildError } from "../../../build/build-error.ts";
import { S3Error } from "../../../s3/error.ts";
import { type Origin, originAccess } from "../../../sources/origin.ts";
import type { Settings } from "../../shared/settings.ts";
import type { Backend } from "../backend.ts";
import { Call } from "./call.ts";
import { threadEnvironment } from "./environment.ts";
import { LOOK_MS } from "./placement.ts";
import { Team } from "./team.ts";

const DEFAULT_SPIN_LIMIT_MS = 30_000;

export interface WorkerAccessPoint {
  name: string;
  bucket: string;
  payload: string;
  /** Built for the target `gateway`. */
  bundlePath: string;
  environment: Readonly<Record<string, string>>;
  settings: Settings;
  /** For each thread. */
  memoryMiB: number;
}

export interface WorkerOptions {
  origin: Origin;
  accessPoints: readonly WorkerAccessPoint[];
  /** For each access point, spares aside. Default: one for each core. */
  threads?: number | undefined;
  /** Overrides every access point's cache. */
  cache?: string | undefined;
  /** Buckets that the gateway serves through other backends. No cache may lie in one. */
  otherBuckets?: readonly string[] | undefined;
  /** A thread that does not yield for this long is replaced. Default 30 s. */
  spinLimitMs?: number | undefined;
}

/** Resolves once every function has loaded. */
export async function startWorkers(options: WorkerOptions): Promise<Backend> {
  const { origin, accessPoints, cache, otherBuckets = [] } = options;
  const { threads = availableParallelism(), spinLimitMs = DEFAULT_SPIN_LIMIT_MS } = options;
  const { credentials, ...store } = await originAccess(origin);
  const common = {
    cache,
    store,
    timeoutMs: origin.timeoutMs,
    servedBuckets: [...accessPoints.map(({ bucket }) => bucket), ...otherBuckets],
    cacheWriters: threads * accessPoints.length,
  };
  const teams = new Map<string, Team>();
  for (const { name, bucket, payload, bundlePath, environment, settings, memoryMiB } of accessPoints) {
    const setup = { ...common, name, bucket, payload, settings, memoryMiB };
    const plan = { bundlePath, environment: threadEnvironment(environment, process.env), setup, credentials };
    teams.set(name, new Team(plan, { threads, spinLimitMs }));
  }
  const timer = setInterval(() => {
    for (const team of teams.values()) team.look();
  }, LOOK_MS);

  async function close(): Promise<void> {
    clearInterval(timer);
    await Promise.all([...teams.values()].map((team) => team.close()));
  }

  async function start([name, team]: [string, Team]): Promise<void> {
    await team.start().catch(async (cause) => {
      await close();
      throw new BuildError(`"${name}" could not start: ${cause instanceof Error ? cause.message : cause}`, { cause });
    });
  }

  await Promise.all([...teams].map(start));
  return {
    async answer(request, exchange): Promise<void> {
      exchange.signal.throwIfAborted();
      const team = teams.get(request.accessPoint);
      if (!team) throw new S3Error("NoSuchBucket", "There is no such access point.");
      const call = new Call(request, exchange);
      team.submit(call);
      await call.done;
    },
    close,
  };
}
