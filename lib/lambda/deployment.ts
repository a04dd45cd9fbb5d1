import type { Action, Feature } from "../s3/access-point.ts";
import type { RoleConfig } from "./role.ts";

/** An access point and its function, with the config's defaults filled in. */
export interface AccessPointSetup {
  name: string;
  bucket: string;
  payload: string;
  actions: readonly Action[];
  allowedFeatures: readonly Feature[];
  memoryMiB: number;
  timeoutSeconds: number;
  environment: Readonly<Record<string, string>>;
  role?: RoleConfig | undefined;
}

/** `needs` are what the build found. The rights of the function's role follow from them. */
export type FunctionCode = { bundlePath: string; needs?: readonly string[] } | { buildError: string };

export interface DeployedAccessPoint extends AccessPointSetup {
  /** The function may get, put and delete the keys under the prefix. The simulator makes the bucket. */
  cacheBucket?: { bucket: string; prefix: string } | undefined;
  /** The built `index.mjs`, or why there is none. Requests then get `LambdaRuntimeError`. */
  code: FunctionCode;
}
