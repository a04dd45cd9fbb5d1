import type { Backend } from "../hosts/gateway/backend.ts";
import type { ServedAccessPoint } from "../hosts/gateway/front/options.ts";
import { startHandler } from "../hosts/gateway/plain-handler/backend.ts";
import { startThreads } from "../hosts/gateway/threads/backend.ts";
import { accessPointAlias, arnHostLabel } from "../lambda/addresses.ts";
import { buildFunction } from "../project/build/build-function.ts";
import { writeBundle } from "../project/build/compile.ts";
import { tempFolder } from "../project/build/temp-folder.ts";
import { BuildError } from "../project/build-error.ts";
import { functionEnvironment } from "../project/config/function-environment.ts";
import type { AccessPoint } from "../project/config/project.ts";
import type { ServeFlags } from "./serve-flags.ts";

interface Built {
  accessPoint: AccessPoint;
  bundlePath: string;
  needs: string[];
  hasTransform: boolean;
}

export interface Backends {
  served: ServedAccessPoint[];
  close(): Promise<void>;
}

async function build(accessPoint: AccessPoint): Promise<Built> {
  const environment = functionEnvironment(accessPoint);
  const bundle = await buildFunction({ file: accessPoint.file, environment, target: "gateway" }).catch((error) => {
    throw new BuildError(`${accessPoint.name} failed to build: ${error.message}`);
  });
  const { needs, hasTransform } = bundle;
  return { accessPoint, bundlePath: await writeBundle(bundle, tempFolder()), needs, hasTransform };
}

/** Builds every function and starts it: transforms in worker threads, plain handlers as Lambda would. */
export async function startBackends(
  accessPoints: readonly AccessPoint[],
  { origin, threads, cache }: ServeFlags,
): Promise<Backends> {
  const building = accessPoints.map(build);
  // No build may still be writing when a failure ends the process.
  await Promise.allSettled(building);
  const built = await Promise.all(building);
  const handlers = built.filter(({ hasTransform }) => !hasTransform);
  const workers = await startThreads({
    origin,
    threads,
    cache,
    otherBuckets: handlers.map(({ accessPoint }) => accessPoint.bucket),
    accessPoints: built
      .filter(({ hasTransform }) => hasTransform)
      .map(({ accessPoint, bundlePath }) => ({ ...accessPoint, bundlePath })),
  });
  const own = new Map<string, Backend>();
  for (const { accessPoint, bundlePath, needs } of handlers) {
    const deployed = { ...accessPoint, environment: functionEnvironment(accessPoint), code: { bundlePath, needs } };
    own.set(
      accessPoint.name,
      await startHandler({ origin, accessPoint: deployed, log: (line) => console.error(line) }),
    );
  }
  return {
    served: accessPoints.map(({ name, actions, allowedFeatures }) => {
      const aliases = [accessPointAlias(name), arnHostLabel(name)];
      return { name, aliases, actions, allowedFeatures, backend: own.get(name) ?? workers };
    }),
    async close(): Promise<void> {
      await Promise.all([workers, ...own.values()].map((backend) => backend.close()));
    },
  };
}
