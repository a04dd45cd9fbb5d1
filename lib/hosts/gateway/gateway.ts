// The gateway's front: it speaks HTTP, knows the users and keeps the limits. It never runs a function's code.

import type { IncomingMessage, RequestListener } from "node:http";
import type { User } from "../../s3/server/users.ts";
import { RequestLog, type RequestRecord } from "../request-log.ts";
import { peerAddress } from "./front/audit/client-address.ts";
import { auditLine, newVisit, type Visit } from "./front/audit/visit.ts";
import { Front } from "./front/front.ts";
import type { GatewayOptions } from "./front/options.ts";
import { listen } from "./front/server.ts";
import { Traffic } from "./front/traffic.ts";
import { isNotification, Webhook } from "./front/webhook.ts";

const HEALTH_PATH = "/_refract/health";

export interface Gateway {
  url: string;
  metricsUrl: string | undefined;
  /** Holds from the next request on. */
  replaceUsers(users: readonly User[]): void;
  /** Refuses new requests, gives the others their grace period, and stops listening. */
  drain(): Promise<void>;
}

export async function startGateway(options: GatewayOptions): Promise<Gateway> {
  const { accessPoints, limits, metricsPort, warmToken } = options;
  const traffic = new Traffic(limits, accessPoints.length);
  const backends = [...new Set(accessPoints.map(({ backend }) => backend))];
  const counters = backends.map((backend) => backend.watchBackground?.((record) => logUnread(record)));
  const backgroundRuns = (): number => counters.reduce((sum, count) => sum + (count?.() ?? 0), 0);
  const metrics =
    metricsPort === undefined
      ? undefined
      : (await import("./front/metrics.ts")).createMetrics(traffic, limits.maxRequests, backgroundRuns);
  /** For work that shows nothing to anyone, and so is not audited. */
  const logUnread = (record: RequestRecord): void => {
    metrics?.count(record);
    options.log(record);
  };
  const log = (record: RequestRecord, visit: Visit): void => {
    metrics?.count(record);
    options.log(record, visit);
    options.audit?.write(auditLine(visit, record));
  };
  const front = new Front({ ...options, log }, traffic);
  const timeoutMs = limits.requestTimeoutMs;
  const webhook = warmToken ? new Webhook({ token: warmToken, accessPoints, timeoutMs, log: logUnread }) : undefined;
  const onRequest: RequestListener = (request, response) => {
    if (webhook && isNotification(request)) void webhook.serve(request, response);
    else if (!isHealthCheck(request)) front.serve(request, response).catch(() => response.destroy());
    else if (front.outage) response.writeHead(503, { connection: "close" }).end(`${front.outage}\n`);
    else response.end("ok\n");
  };

  const metricsServer =
    metrics && (await listen({ ...options, port: metricsPort ?? 0 }, limits.clientTimeoutMs, metrics.onRequest));
  const server = await listen(options, limits.clientTimeoutMs, onRequest, (error, requestId, socket) => {
    const visit = newVisit(peerAddress(socket), requestId);
    const refused = new RequestLog(visit);
    refused.failed(error);
    log(refused.end(), visit);
  }).catch((error: unknown) => {
    metricsServer?.close();
    throw error;
  });
  return {
    url: server.url,
    metricsUrl: metricsServer && `${metricsServer.url}/metrics`,
    replaceUsers: (users) => front.keyring.replaceUsers(users),
    async drain(): Promise<void> {
      webhook?.stop();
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
