// The gateway's front: it speaks HTTP, knows the users and keeps the limits. It never runs a function's code.
import type { IncomingMessage, RequestListener } from "node:http";
import { RequestLog, type RequestRecord } from "../request-log.ts";
import { Front } from "./front/front.ts";
import type { GatewayOptions } from "./front/options.ts";
import { listen } from "./front/server.ts";
import { Traffic } from "./front/traffic.ts";

const HEALTH_PATH = "/_refract/health";

export interface Gateway {
  url: string;
  metricsUrl: string | undefined;
  /** Refuses new requests, gives the others their grace period, and stops listening. */
  drain(): Promise<void>;
}

export async function startGateway(options: GatewayOptions): Promise<Gateway> {
  const { limits, metricsPort } = options;
  const traffic = new Traffic(limits);
  const metrics =
    metricsPort === undefined
      ? undefined
      : (await import("./front/metrics.ts")).createMetrics(traffic, limits.maxRequests);
  const log = (record: RequestRecord): void => {
    metrics?.count(record);
    options.log(record);
  };
  const front = new Front({ ...options, log }, traffic);
  const onRequest: RequestListener = (request, response) => {
    if (!isHealthCheck(request)) front.serve(request, response).catch(() => response.destroy());
    else if (traffic.draining) response.writeHead(503, { connection: "close" }).end("stopping\n");
    else response.end("ok\n");
  };

  const metricsServer =
    metrics && (await listen({ ...options, port: metricsPort ?? 0 }, limits.clientTimeoutMs, metrics.onRequest));
  const server = await listen(options, limits.clientTimeoutMs, onRequest, (error, requestId) => {
    const refused = new RequestLog({ requestId, accessPoint: "", operation: "Unknown" });
    refused.failed(error);
    log(refused.end());
  }).catch((error: unknown) => {
    metricsServer?.close();
    throw error;
  });
  return {
    url: server.url,
    metricsUrl: metricsServer && `${metricsServer.url}/metrics`,
    async drain(): Promise<void> {
      await traffic.drain();
      server.close();
      metricsServer?.close();
    },
  };
}

/** Signed, the same path is a key of a virtual host. */
function isHealthCheck({ url, method, headers }: IncomingMessage): boolean {
  return url === HEALTH_PATH && (method === "GET" || method === "HEAD") && !headers.authorization;
}
