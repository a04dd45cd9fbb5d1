import { execFile } from "node:child_process";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";

const CLIENTS = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "refract-ci/clients/bin");

interface RunOptions {
  cwd?: string;
  input?: Uint8Array | string;
  env?: Record<string, string>;
}

/** Runs a real program and gives its stdout. Rejects, with its stderr, if it fails or is not installed. */
export function run(program: string, args: string[], { cwd, input, env }: RunOptions = {}) {
  const environment = { ...process.env, PATH: `${CLIENTS}${delimiter}${process.env.PATH}`, ...env };
  return new Promise<Buffer>((resolve, reject) => {
    const options = { cwd, env: environment, encoding: "buffer", maxBuffer: 2 ** 30 } as const;
    const child = execFile(program, args, options, (error, stdout) => {
      if (error?.code === "ENOENT") reject(new Error(`${program} is not installed. Run .ci/install-tools.`));
      else if (error) reject(error);
      else resolve(stdout);
    });
    // A program that exits without reading is judged by its status.
    child.stdin?.on("error", () => {}).end(input);
  });
}

export const aws = (endpoint: string, args: string[], options?: RunOptions) =>
  run("aws", ["--endpoint-url", endpoint, ...args], options);

/** Runs Python in which `s3` is a boto3 client for the endpoint, and `sys` is imported. */
export function boto3(endpoint: string, script: string, args: string[] = [], options?: RunOptions) {
  const setup = `import sys, boto3\ns3 = boto3.client("s3", endpoint_url=${JSON.stringify(endpoint)})\n`;
  return run("python3", ["-c", setup + script, ...args], options);
}
