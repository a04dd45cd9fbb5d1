import { buildOrThrow } from "../dev/function-code.ts";
import { servedBy } from "../dev/serve-project.ts";
import { holdTempFolders, tempFolder } from "../project/build/temp-folder.ts";
import { findConfig, loadProject } from "../project/config/load-project.ts";
import { toProject } from "../project/config/project.ts";
import { withSecrets } from "../project/config/secrets.ts";
import { startSimulator } from "../simulator/simulator.ts";
import { Clients, withOwner } from "./clients.ts";
import type { StartSimulatorOptions, TestSimulator } from "./start-simulator.ts";

export async function launch({ config, seed, dialect, log }: StartSimulatorOptions): Promise<TestSimulator> {
  const release = holdTempFolders();
  try {
    const project =
      typeof config === "object"
        ? toProject("The config", config, process.cwd())
        : await loadProject(findConfig(config));
    const users = project.users && withSecrets(project.users, process.env);
    const options = { port: 0, dataDir: tempFolder(), seedDir: seed, dialect, log };
    const served = await servedBy({ ...project, users: withOwner(users) }, buildOrThrow);
    const simulator = await startSimulator({ ...options, ...served });
    const clients = new Clients(simulator.endpoint, users);
    let closing: Promise<void> | undefined;
    const close = (): Promise<void> => {
      clients.destroy();
      closing ??= simulator.close().finally(release);
      return closing;
    };
    return {
      endpoint: simulator.endpoint,
      s3: clients.owner(),
      clientFor: (user) => clients.user(user),
      close,
      [Symbol.asyncDispose]: close,
    };
  } catch (error) {
    release();
    throw error;
  }
}
