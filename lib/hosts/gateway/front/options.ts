import type { Action, Feature } from "../../../s3/access-point.ts";
import type { RequestRecord } from "../../shared/request-log.ts";
import type { Backend } from "../backend.ts";

export interface ServedAccessPoint {
  name: string;
  /** Other names that clients may use for it. */
  aliases: readonly string[];
  actions: readonly Action[];
  allowedFeatures: readonly Feature[];
  backend: Backend;
}

export interface GatewayUser {
  name: string;
  accessKeyId: string;
  secretAccessKey: string;
  allow?: readonly string[] | undefined;
  grants?: Readonly<Record<string, readonly string[]>> | undefined;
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
  users: readonly GatewayUser[];
  /** The gateway's own DNS name, in lower case. */
  domain?: string | undefined;
  metricsPort?: number | undefined;
  limits: Limits;
  log(record: RequestRecord): void;
}
