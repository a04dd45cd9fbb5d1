// The simulator for a loaded project, as `refract dev` and `s3-refract/testing` both run it.
import { dirname } from "node:path";
import { packagePath } from "../build/package-files.ts";
import { cacheBucketOf, functionEnvironment } from "../config/function-environment.ts";
import type { AccessPoint, Project } from "../config/project.ts";
import { withSecrets } from "../config/secrets.ts";
import type { FunctionCode, SimulatedAccessPoint, Simulator, SimulatorOptions } from "../simulator/options.ts";
import { startSimulator } from "../simulator/simulator.ts";
import { buildForUrl } from "./build-code.ts";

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
