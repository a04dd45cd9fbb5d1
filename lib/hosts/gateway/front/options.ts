import type { Action, Feature } from "../../../s3/access-point.ts";
import type { User } from "../../../s3/server/users.ts";
import type { RequestRecord } from "../../request-log.ts";
import type { Backend } from "../backend.ts";

export interface ServedAccessPoint {
  name: string;
  /** Other names that clients may use for it. */
  aliases: readonly string[];
  actions: readonly Action[];
  allowedFeatures: readonly Feature[];
  backend: Backend;
}

export interface Limits {
  /** Requests that functions may be answering at once. */
  maxRequests: number;
  requestTimeoutMs: number;
  /** For a client to send its request, and for one that has stopped reading to read on. */
  clientTimeoutMs: number;
  /** For requests to finish once the gateway is told to stop. */
  graceMs: number;
}

export interface ListenOptions {
  host: string;
  port: number;
  tls?: { cert: Buffer; key: Buffer } | undefined;
}

export interface GatewayOptions extends ListenOptions {
  accessPoints: readonly ServedAccessPoint[];
  users: readonly User[];
  /** The gateway's own DNS name, in lower case. */
  domain?: string | undefined;
  metricsPort?: number | undefined;
  limits: Limits;
  log(record: RequestRecord): void;
}
