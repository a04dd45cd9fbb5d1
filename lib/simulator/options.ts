import type { RoleConfig } from "../deploy/rights.ts";
import { ALLOWED_FEATURES, TRANSFORMED_ACTIONS } from "../s3/access-point.ts";
import type { Extension } from "./extension.ts";

export { ALLOWED_FEATURES, TRANSFORMED_ACTIONS };

export const DIALECTS = ["aws", "wasabi"] as const;

export const GRANTS = ["read", "read-versions", "list", "write", "annotate"] as const;

export type Grant = (typeof GRANTS)[number];
/** By the name of a bucket or an access point. */
export type Grants = Readonly<Record<string, readonly Grant[]>>;

export interface SimulatedAccessPoint {
  name: string;
  bucket: string;
  payload: string;
  actions: readonly (typeof TRANSFORMED_ACTIONS)[number][];
  allowedFeatures: readonly (typeof ALLOWED_FEATURES)[number][];
  memoryMiB: number;
  timeoutSeconds: number;
  environment: Readonly<Record<string, string>>;
  /** The simulator makes this bucket, and lets the function get, put and delete the keys under the prefix. */
  cacheBucket?: { bucket: string; prefix: string } | undefined;
  role?: RoleConfig | undefined;
  /** The built `index.mjs`, or why there is none. Requests then get `LambdaRuntimeError`. */
  code: FunctionCode;
  /** Called when the function is first wanted. Requests wait for its result, which replaces `code`. */
  lateCode?: (() => Promise<FunctionCode>) | undefined;
  /** Builds the same function for a Function URL. Called at the URL's first use, and again after `replaceCode`. */
  functionUrl?: (() => Promise<Pick<SimulatedAccessPoint, "code" | "environment">>) | undefined;
}

/** `needs` are what the build found. The rights of the function's role follow from them. */
export type FunctionCode = { bundlePath: string; needs?: readonly string[] } | { buildError: string };

export interface SimulatorUser {
  name: string;
  accessKeyId: string;
  secretAccessKey: string;
  /** Access points and buckets; `*` is all. */
  allow?: readonly string[] | undefined;
  /** For the names that it has, these rights take the place of `allow`. */
  grants?: Grants | undefined;
}

export interface SimulatorOptions {
  dataDir: string;
  /** Default 127.0.0.1. Anything beyond loopback needs `users`. */
  host?: string | undefined;
  /** 0 takes a free one. */
  port: number;
  accessPoints?: readonly SimulatedAccessPoint[] | undefined;
  /** With none, any access key is accepted. */
  users?: readonly SimulatorUser[] | undefined;
  /** What unsigned requests may do when there are users. */
  anonymous?: Grants | undefined;
  /** Whose S3 it speaks. Default `aws`. */
  dialect?: (typeof DIALECTS)[number] | undefined;
  /** Each folder in it becomes a bucket. */
  seedDir?: string | undefined;
  /** Gets one line for each request, and what functions print. */
  log?: ((line: string) => void) | undefined;
  extension?: Extension | undefined;
}

export interface Simulator {
  /** Such as `http://127.0.0.1:9000`. */
  endpoint: string;
  /** Later requests run this code. Those under way finish on the old. */
  replaceCode(accessPoint: string, code: FunctionCode): void;
  close(): Promise<void>;
}
