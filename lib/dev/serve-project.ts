// The simulator for a loaded project, as `refract dev` and `s3-refract/testing` both run it.
import { dirname } from "node:path";
import type { Plugin } from "esbuild";
import type { FunctionCode } from "../lambda/deployment.ts";
import { buildFunction } from "../project/build/build-function.ts";
import { writeBundle } from "../project/build/compile.ts";
import { packagePath } from "../project/build/package-files.ts";
import { tempFolder } from "../project/build/temp-folder.ts";
import { cacheBucketOf, functionEnvironment } from "../project/config/function-environment.ts";
import type { AccessPoint, Project } from "../project/config/project.ts";
import { withSecrets } from "../project/config/secrets.ts";
import type { SimulatedAccessPoint, Simulator, SimulatorOptions } from "../simulator/options.ts";
import { startSimulator } from "../simulator/simulator.ts";

/** Builds an access point's function for the simulator. `observer` sees its sources as they are read. */
export async function buildCode(accessPoint: AccessPoint, observer?: Plugin): Promise<FunctionCode> {
  const environment = functionEnvironment(accessPoint);
  const bundle = await buildFunction({ file: accessPoint.file, environment, observer });
  for (const warning of bundle.warnings) console.error(`${accessPoint.name}: warning: ${warning}`);
  return { bundlePath: await writeBundle(bundle, tempFolder()), needs: bundle.needs };
}

/** The same for its Function URL. A failure becomes the function's code, so it costs only that URL's requests. */
async function buildForUrl(accessPoint: AccessPoint): Promise<Pick<SimulatedAccessPoint, "code" | "environment">> {
  try {
    const environment = functionEnvironment(accessPoint, undefined, "function-url");
    const bundle = await buildFunction({ file: accessPoint.file, environment, target: "function-url" });
    return { environment, code: { bundlePath: await writeBundle(bundle, tempFolder()), needs: bundle.needs } };
  } catch (error) {
    return { environment: {}, code: { buildError: error instanceof Error ? error.message : String(error) } };
  }
}

export type Build = (accessPoint: AccessPoint) => Promise<FunctionCode>;
export type ServeOptions = Pick<
  SimulatorOptions,
  "host" | "port" | "dataDir" | "seedDir" | "dialect" | "log" | "extension"
>;

export async function serveProject(project: Project, build: Build, options: ServeOptions): Promise<Simulator> {
  const users = project.users && withSecrets(project.users, process.env);
  const building = project.accessPoints.map((accessPoint) => simulated(accessPoint, build));
  // No build may still be writing when a failure sends the caller to clean up.
  await Promise.allSettled(building);
  const accessPoints = await Promise.all(building);
  return startSimulator({ ...options, users, anonymous: project.anonymous, accessPoints });
}

/** A user's own function is built at once, so that its mistakes show. A shipped one can wait until it is wanted. */
async function simulated(accessPoint: AccessPoint, build: Build): Promise<SimulatedAccessPoint> {
  const isShipped = dirname(accessPoint.file) === packagePath("functions");
  return {
    ...accessPoint,
    environment: functionEnvironment(accessPoint),
    cacheBucket: cacheBucketOf(accessPoint),
    functionUrl: () => buildForUrl(accessPoint),
    ...(isShipped
      ? { code: { buildError: "It has not been asked for yet." }, lateCode: () => build(accessPoint) }
      : { code: await build(accessPoint) }),
  };
}
