export interface Command {
  usage: string;
  summary: string;
  flags: readonly string[];
  /** Each command loads only its own code. `run` resolves to the exit status. */
  load(): Promise<{ run(args: string[]): Promise<number> }>;
}

const CONFIG_FLAG = "--config FILE       Default: refract.config.ts; without one, the shipped functions";

export const COMMANDS: Readonly<Record<string, Command>> = {
  init: {
    usage: "init [DIR]",
    summary: "Write a starter project: a config, a function, its test and a CDK app",
    flags: ["DIR                 Default: the working folder. No file in it is overwritten"],
    load: () => import("./init.ts"),
  },
  dev: {
    usage: "dev",
    summary: "Simulate S3 and Object Lambda, rebuilding functions as they change",
    flags: [
      CONFIG_FLAG,
      "--port N            Default: 9000; 0 takes a free port",
      "--host ADDRESS      Default: 127.0.0.1; beyond loopback, the config needs users",
      "--data DIR          Where objects are kept. Default: .refract/data",
      "--seed DIR          Each folder in DIR becomes a bucket",
    ],
    load: () => import("./dev.ts"),
  },
  run: {
    usage: "run FUNCTION FILE",
    summary: "Transform a local file to stdout. FUNCTION is a path or a shipped function",
    flags: [
      "--payload TEXT      The access point's payload",
      "--query NAME=VALUE  A query parameter; may be repeated",
      "--annotation N=V    An annotation of the object; may be repeated",
      "--caller NAME       The caller's name",
      "--report            Print what the transform counted, such as PII by type, to stderr",
    ],
    load: () => import("./run.ts"),
  },
  build: {
    usage: "build",
    summary: "Write a bundle and a zip for each access point",
    flags: [CONFIG_FLAG, "--out DIR           Default: .refract/build", "--target NAME       Default: object-lambda"],
    load: () => import("./build.ts"),
  },
  warm: {
    usage: "warm ACCESS_POINT [PREFIX]",
    summary: "Fill a running access point's cache ahead of time",
    flags: [
      "--endpoint-url URL  Default: AWS_ENDPOINT_URL; else refract dev for a name, AWS for an alias or ARN",
      "--port N            Short for --endpoint-url http://127.0.0.1:N",
      "--concurrency N     Objects at a time. Default: 4",
    ],
    load: () => import("./warm/warm.ts"),
  },
};

export function overview(): string {
  const lines = Object.values(COMMANDS).map(({ usage, summary }) => `  ${usage.padEnd(28)}${summary}`);
  return `Usage: refract COMMAND [options]\n\n${lines.join("\n")}\n\nrefract COMMAND --help lists its options. refract --version prints the version.`;
}

export function commandHelp({ usage, summary, flags }: Command): string {
  return `Usage: refract ${usage} [options]\n\n${summary}.\n\n  ${flags.join("\n  ")}`;
}
