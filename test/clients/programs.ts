import { execFile } from "node:child_process";
import { devNull, homedir } from "node:os";
import { delimiter, join } from "node:path";

export const TOOLS = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "refract-ci");
const CLIENTS = join(TOOLS, "clients/bin");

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
      else if (error) reject(Object.assign(error, { message: `${error.message}\n${stdout.subarray(-4000)}` }));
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

/** Runs rclone, in which the remote `s3:` is the endpoint. It never retries, since a retry would hide a fault. */
export function rclone(endpoint: string, args: string[], options?: RunOptions) {
  const env = {
    RCLONE_CONFIG: devNull,
    RCLONE_CONFIG_S3_TYPE: "s3",
    RCLONE_CONFIG_S3_PROVIDER: "Other",
    RCLONE_CONFIG_S3_ENV_AUTH: "true",
    RCLONE_CONFIG_S3_ENDPOINT: endpoint,
    ...options?.env,
  };
  return run("rclone", ["--retries", "1", "--low-level-retries", "1", ...args], { ...options, env });
}

/** Runs the Python that has s3fs, pandas, polars, pyarrow and DuckDB. */
export const engines = (args: string[], options?: RunOptions) => run(join(TOOLS, "engines/bin/python3"), args, options);

/** Runs Python in which `sys`, `pyarrow` as `pa` and `pyarrow.parquet` as `pq` are imported. */
export function pyarrow(script: string, args: string[] = [], options?: RunOptions) {
  const setup = "import sys, pyarrow as pa, pyarrow.parquet as pq\n";
  return engines(["-c", setup + script, ...args], options);
}

const EXPECTED_FINDINGS = [
  // cfn-lint's list of IAM actions is older than annotations.
  /^W3037 '(get|list)object(version)?annotations?' is not one of/,
  // The tests put this in a payload and a variable, to show that it stays text.
  /^E1029 Found an embedded parameter "\$\{AWS::Region\}" .*(Variables\/(NOTE|REFRACT_PAYLOAD)|FunctionPayload)$/,
];

/** Rejects with cfn-lint's findings, warnings included. */
export async function cfnLint(templates: string[]) {
  const args = ["--non-zero-exit-code", "none", "--format", "json", "--template", ...templates];
  // conda-forge's launcher imports a module that does not exist. This is the entry point that cfn-lint declares.
  const main = ["-c", "import sys; from cfnlint.runner import main; sys.exit(main())"];
  const report = await run(join(TOOLS, "cfn-lint/bin/python3"), [...main, ...args]);
  const findings = JSON.parse(report.toString().trim() || "[]")
    .map(({ Rule, Message }) => `${Rule.Id} ${Message}`)
    .filter((finding) => !EXPECTED_FINDINGS.some((expected) => expected.test(finding)));
  if (findings.length > 0) throw new Error(`cfn-lint:\n${findings.join("\n")}`);
}
