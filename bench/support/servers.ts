import { spawn } from "node:child_process";
import { once } from "node:events";
import { devNull } from "node:os";
import { fileURLToPath } from "node:url";

export const COMMAND: string = fileURLToPath(new URL("../../../bin/refract.js", import.meta.url));

/** Nothing that a benchmark starts may find real credentials or a real endpoint. */
export const OFFLINE_ENV: NodeJS.ProcessEnv = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("AWS_"))),
  AWS_ACCESS_KEY_ID: "bench",
  AWS_SECRET_ACCESS_KEY: "bench",
  AWS_REGION: "us-east-1",
  AWS_ENDPOINT_URL: "http://127.0.0.1:9",
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
};

export interface Server extends AsyncDisposable {
  endpoint: string;
  /** The first match in the server's output, once there is one. */
  waitFor(pattern: RegExp): Promise<RegExpExecArray>;
  /** Stops the server, and gives all that it printed. */
  stop(): Promise<string>;
}

/** Runs `refract ARGS` on a free port. */
export function startServer(cwd: string, args: string[], nodeFlags: string[] = []): Promise<Server> {
  return startNode(cwd, [...nodeFlags, COMMAND, ...args, "--port", "0"]);
}

/** Runs a program that prints `listening on URL`. */
export async function startNode(cwd: string, args: string[], variables: NodeJS.ProcessEnv = {}): Promise<Server> {
  const child = spawn(process.execPath, args, { cwd, env: { ...OFFLINE_ENV, ...variables } });
  const exited = once(child, "close");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  async function waitFor(pattern: RegExp): Promise<RegExpExecArray> {
    for (let tries = 0; tries < 2400 && child.exitCode === null; tries++) {
      const match = pattern.exec(output);
      if (match) return match;
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
    child.kill();
    throw new Error(`${args.join(" ")} did not print ${pattern}:\n${output}`);
  }
  async function stop(): Promise<string> {
    child.kill();
    await exited;
    return output;
  }
  const [, endpoint = ""] = await waitFor(/listening on (\S+)\n/);
  return { endpoint, waitFor, stop, [Symbol.asyncDispose]: async () => void (await stop()) };
}
