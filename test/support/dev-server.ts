import { spawn } from "node:child_process";
import { rmSync } from "node:fs";
import { COMMAND, configSource, type Files, makeFolder } from "./project.ts";

export interface DevOptions {
  /** The config itself, or the source of refract.config.ts. Default: none, so the shipped functions. */
  config?: object | string;
  /** Files to put in the folder first, by relative path. */
  files?: Files;
  /** A project to run as it is, in place of `config` and `files`. `stop` leaves it. */
  folder?: string;
  args?: string[];
  env?: Record<string, string>;
  /** Another copy of bin/refract.js. */
  command?: string;
}

export type DevServer = Awaited<ReturnType<typeof startDev>>;

/** Starts the real `refract dev` on a free port, in a temporary folder that `stop` removes. */
export const startDev = (options: DevOptions = {}) => startServer("dev", options);

export async function startServer(
  name: "dev" | "serve",
  { config, files, folder, args = [], env, command = COMMAND }: DevOptions,
) {
  const source = typeof config === "object" ? configSource(config) : config;
  const dir = folder ?? makeFolder({ ...(source && { "refract.config.ts": source }), ...files });
  const child = spawn(process.execPath, [command, name, "--port", "0", ...args], {
    cwd: dir,
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const exited = new Promise<number | null>((resolve) => child.once("exit", resolve));
  /** Resolves to the exit status. */
  const stop = async (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    const status = await exited;
    if (!folder) rmSync(dir, { recursive: true, force: true });
    return status;
  };
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding("utf8").on("data", (text) => (output += text));
  const endpoint = await new Promise<string | undefined>((resolve) => {
    child.once("close", () => resolve(undefined));
    child.stdout.on("data", function findEndpoint() {
      const found = /listening on (\S+)\n/.exec(output)?.[1];
      if (!found) return;
      child.stdout.off("data", findEndpoint);
      resolve(found);
    });
  });
  if (!endpoint) throw new Error(`refract ${name} exited with status ${await stop()}:\n${output}`);
  return { endpoint, dir, pid: child.pid, output: () => output, stop };
}
