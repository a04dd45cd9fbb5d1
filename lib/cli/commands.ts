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
      "--dialect NAME      Whose S3 it speaks: aws or wasabi. Default: aws",
    ],
    load: () => import("./dev.ts"),
  },
  serve: {
    usage: "serve --origin URL",
    summary: "Serve the access points in front of any S3-compatible store",
    flags: [
      "--config FILE         Default: refract.config.ts. It must have users",
      "--origin URL          The store. Its keys come from the AWS SDK's usual chain",
      "--origin-region NAME  Default: the SDK's region, or us-east-1",
      "--origin-style STYLE  How the store's buckets are addressed: path (the default, except at AWS) or virtual",
      "--cache PLACE         A folder, s3://BUCKET/PREFIX, local, memory or none, for every access point",
      "--port N              Default: 9000; 0 takes a free port",
      "--host ADDRESS        Default: 127.0.0.1",
      "--domain NAME         The gateway's DNS name, so that ACCESS_POINT.NAME works too",
      "--tls-cert FILE       Serve HTTPS with this PEM certificate chain",
      "--tls-key FILE        and this PEM key",
      "--metrics-port N      Serve Prometheus metrics at /metrics, to anyone who can reach that port",
      "--threads N           For each access point's transform. Default: one for each core",
      "--max-requests N      At a time; more get 503 SlowDown. Default: 256",
      "--request-timeout S   Seconds for a whole request. Default: 3600",
      "--client-timeout S    Seconds for a client to send its request, or to read on. Default: 30",
      "--origin-timeout S    Seconds for which the store may be silent. Default: 10",
      "--grace S             Seconds to finish requests after SIGTERM. Default: 25",
    ],
    load: () => import("./serve.ts"),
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
    summary: "Write a bundle and a zip for each access point, and a CloudFormation template",
    flags: [
      CONFIG_FLAG,
      "--out DIR           Default: .refract/build",
      "--target NAME       object-lambda or function-url. Default: object-lambda",
    ],
    load: () => import("./build.ts"),
  },
  warm: {
    usage: "warm ACCESS_POINT [PREFIX]",
    summary: "Fill a running access point's cache ahead of time",
    flags: [
      "--endpoint-url URL  Default: AWS_ENDPOINT_URL; else refract dev for a name, AWS for an alias or ARN",
      "--port N            Short for --endpoint-url http://127.0.0.1:N",
      "--concurrency N     Objects at a time, up to 50. Default: 4",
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
