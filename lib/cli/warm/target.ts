import { isLoopback } from "../../s3/addressing.ts";
import { endpointFromEnvironment } from "../../s3/client/endpoint.ts";
import { DEFAULT_PORT, parsePort, UsageError } from "../arguments.ts";

/** The access point to warm, and where it runs. */
export interface Target {
  /** What the SDK takes as `Bucket`. */
  bucket: string;
  prefix: string;
  /** `undefined` is AWS. */
  endpoint: string | undefined;
  /** Known only from an ARN. */
  region: string | undefined;
  isLocal: boolean;
}

interface EndpointFlags {
  "endpoint-url"?: string | undefined;
  port?: string | undefined;
}

const ARN = /^arn:[\w-]+:s3-object-lambda:([\w-]+):\d{12}:accesspoint[/:]([a-z0-9-]+)(?:\/(.*))?$/s;
const NAME = /^([a-z0-9][a-z0-9-]+)(?:\/(.*))?$/s;

export function findTarget(positionals: string[], flags: EndpointFlags, environment: NodeJS.ProcessEnv): Target {
  const [given = "", givenPrefix] = positionals;
  const address = given.replace(/^s3:\/\//, "");
  const arn = ARN.exec(address);
  const [name, path] = arn?.slice(2) ?? NAME.exec(address)?.slice(1) ?? [];
  if (!name) throw new UsageError(`ACCESS_POINT must be an access point's name, alias or ARN, not "${given}"`);
  if (path && givenPrefix !== undefined) throw new UsageError(`Two prefixes: "${path}" and "${givenPrefix}"`);

  const awsKnowsIt = arn !== null || name.endsWith("--ol-s3");
  const endpoint = chosenEndpoint(flags, environment) ?? (awsKnowsIt ? undefined : localEndpoint(DEFAULT_PORT));
  const isLocal = endpoint !== undefined && isLoopback(hostOf(endpoint));
  // The SDK puts an ARN into the host name, which a loopback address cannot carry.
  const bucket = arn && !isLocal ? address.slice(0, path === undefined ? undefined : -path.length - 1) : name;
  return { bucket, prefix: givenPrefix ?? path ?? "", endpoint, region: arn?.[1], isLocal };
}

function chosenEndpoint({ "endpoint-url": url, port }: EndpointFlags, env: NodeJS.ProcessEnv): string | undefined {
  if (port === undefined) return url ?? endpointFromEnvironment(env);
  if (url !== undefined) throw new UsageError("Give --endpoint-url or --port, not both");
  return localEndpoint(parsePort(port));
}

function localEndpoint(port: number): string {
  return `http://127.0.0.1:${port}`;
}

function hostOf(endpoint: string): string {
  if (/^https?:\/\//i.test(endpoint) && URL.canParse(endpoint))
    return new URL(endpoint).hostname.replace(/^\[|]$/g, "");
  throw new UsageError(`The endpoint must be a URL that starts with http:// or https://, not "${endpoint}"`);
}
