import { statSync } from "node:fs";
import { resolve } from "node:path";
import { Inspector } from "../dev/inspector/inspector.ts";
import { buildLive, rebuildOnChange } from "../dev/live-function.ts";
import { type Build, serveProject } from "../dev/serve-project.ts";
import { shownPath } from "../project/build/local-module.ts";
import { SourceWatch } from "../project/build/source-watch.ts";
import { findConfig, loadProject } from "../project/config/load-project.ts";
import { DIALECTS, type Simulator } from "../simulator/options.ts";
import { type Arguments, DEFAULT_PORT, parsePort, UsageError } from "./arguments.ts";
import { stopSignal } from "./stop-signal.ts";
import { welcome } from "./welcome.ts";

export async function run({ values }: Arguments<"dev">): Promise<number> {
  const port = values.port === undefined ? DEFAULT_PORT : parsePort(values.port);
  const dialect = DIALECTS.find((name) => name === (values.dialect ?? "aws").toLowerCase());
  if (!dialect) throw new UsageError(`--dialect must be ${DIALECTS.join(" or ")}, not "${values.dialect}"`);
  if (values.seed !== undefined && !statSync(values.seed, { throwIfNoEntry: false })?.isDirectory()) {
    throw new Error(`There is no folder ${values.seed} to seed from.`);
  }
  const configFile = findConfig(values.config);
  const project = await loadProject(configFile);
  const inspector = new Inspector(project, values.host);
  const build: Build = async (accessPoint) => {
    const live = await buildLive(accessPoint);
    inspector.built(accessPoint.name, live.code);
    void rebuildOnChange(live, async (code) => {
      (await started).replaceCode(accessPoint.name, code);
      inspector.built(accessPoint.name, code);
    });
    return live.code;
  };
  const started: Promise<Simulator> = serveProject(project, build, {
    port,
    host: values.host,
    dataDir: resolve(values.data ?? ".refract/data"),
    seedDir: values.seed,
    dialect,
    extension: inspector.extension,
    log: (line) => console.log(line),
  }).catch((error: NodeJS.ErrnoException) => {
    throw error.code === "EADDRINUSE" ? new Error(`Port ${port} is in use. Choose another with --port.`) : error;
  });
  const simulator = await started;
  const stopped = stopSignal();
  if (configFile) void announceChange(configFile);
  console.log(welcome(simulator.endpoint, project, inspector.open(simulator.endpoint)));
  await stopped;
  await simulator.close();
  return 0;
}

async function announceChange(configFile: string): Promise<void> {
  await new SourceWatch(configFile).changed();
  console.log(`${shownPath(configFile)} changed. Restart refract dev to apply it.`);
}
