import { statSync } from "node:fs";
import { resolve } from "node:path";
import { shownPath } from "../build/local-module.ts";
import { SourceWatch } from "../build/source-watch.ts";
import { cacheBucketOf, functionEnvironment } from "../config/function-environment.ts";
import { findConfig, loadProject } from "../config/load-project.ts";
import { startSimulator } from "../simulator/simulator.ts";
import { DEFAULT_PORT, parseArguments, parsePort } from "./arguments.ts";
import { buildLive, rebuildOnChange } from "./live-function.ts";
import { welcome } from "./welcome.ts";

export async function run(args: string[]): Promise<number> {
  const text = { type: "string" } as const;
  const { values } = parseArguments(args, { config: text, port: text, host: text, data: text, seed: text });
  const port = values.port === undefined ? DEFAULT_PORT : parsePort(values.port);
  if (values.seed !== undefined && !statSync(values.seed, { throwIfNoEntry: false })?.isDirectory()) {
    throw new Error(`There is no folder ${values.seed} to seed from.`);
  }
  const configFile = findConfig(values.config);
  const project = await loadProject(configFile);
  const functions = await Promise.all(project.accessPoints.map(buildLive));
  const simulator = await startSimulator({
    port,
    host: values.host,
    dataDir: resolve(values.data ?? ".refract/data"),
    seedDir: values.seed,
    users: project.users,
    anonymous: project.anonymous,
    accessPoints: functions.map(({ accessPoint, code }) => ({
      ...accessPoint,
      environment: functionEnvironment(accessPoint),
      cacheBucket: cacheBucketOf(accessPoint),
      code,
    })),
    log: (line) => console.log(line),
  }).catch((error: NodeJS.ErrnoException) => {
    throw error.code === "EADDRINUSE" ? new Error(`Port ${port} is in use. Choose another with --port.`) : error;
  });
  const stopped = stopSignal();
  for (const live of functions)
    void rebuildOnChange(live, (code) => simulator.replaceCode(live.accessPoint.name, code));
  if (configFile) void announceChange(configFile);
  console.log(welcome(simulator.endpoint, project));
  await stopped;
  await simulator.close();
  return 0;
}

async function announceChange(configFile: string): Promise<void> {
  await new SourceWatch(configFile).changed();
  console.log(`${shownPath(configFile)} changed. Restart refract dev to apply it.`);
}

/** The listeners stay, because under npm one Ctrl-C arrives twice. */
function stopSignal(): Promise<unknown> {
  return new Promise((stop) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, stop);
  });
}
