import { statSync } from "node:fs";
import { resolve } from "node:path";
import { startDevServer } from "../dev/dev-server.ts";
import { DIALECTS } from "../simulator/options.ts";
import { type Arguments, DEFAULT_PORT, parsePort, UsageError } from "./arguments.ts";
import { stopSignal } from "./stop-signal.ts";
import { reloaded, welcome } from "./welcome.ts";

export async function run({ values }: Arguments<"dev">): Promise<number> {
  const port = values.port === undefined ? DEFAULT_PORT : parsePort(values.port);
  const dialect = DIALECTS.find((name) => name === (values.dialect ?? "aws").toLowerCase());
  if (!dialect) throw new UsageError(`--dialect must be ${DIALECTS.join(" or ")}, not "${values.dialect}"`);
  if (values.seed !== undefined && !statSync(values.seed, { throwIfNoEntry: false })?.isDirectory()) {
    throw new Error(`There is no folder ${values.seed} to seed from.`);
  }
  const throughGateway = values.gateway ?? false;
  const server = await startDevServer({
    config: values.config,
    throughGateway,
    port,
    host: values.host,
    dataDir: resolve(values.data ?? ".refract/data"),
    seedDir: values.seed,
    dialect,
    log: (line) => console.log(line),
    announce: ({ endpoint, project, inspectorUrl, isFirst }) =>
      console.log(isFirst ? welcome(endpoint, project, inspectorUrl, throughGateway) : reloaded(project, inspectorUrl)),
  }).catch((error: NodeJS.ErrnoException) => {
    throw error.code === "EADDRINUSE" ? new Error(`Port ${port} is in use. Choose another with --port.`) : error;
  });
  await stopSignal();
  await server.close();
  return 0;
}
