// Prometheus metrics. Every label's values come from the config or from a fixed list, never from a client.
import type { RequestListener } from "node:http";
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { RequestRecord } from "../../request-log.ts";
import type { Traffic } from "./traffic.ts";

const SECONDS = [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 60, 600];

export interface Metrics {
  count(record: RequestRecord): void;
  onRequest: RequestListener;
}

export function createMetrics(traffic: Traffic, maxRequests: number, backgroundRuns: () => number): Metrics {
  const registry = new Registry();
  const described = (name: string, help: string): { name: string; help: string; registers: Registry[] } => ({
    name: `refract_${name}`,
    help,
    registers: [registry],
  });
  const labelNames = ["access_point", "operation"];
  const counter = (name: string, help: string, ...more: string[]): Counter =>
    new Counter({ ...described(name, help), labelNames: [...labelNames, ...more] });

  const requests = counter("requests_total", "Requests that have ended.", "status");
  const cut = counter("responses_cut_total", "Responses that began well and were not sent whole.");
  const cache = counter("cache_requests_total", "Requests that needed the cache.", "result");
  const bytesIn = counter("origin_bytes_total", "Bytes of objects read from the origin.");
  const bytesOut = counter("sent_bytes_total", "Bytes of successful responses' bodies.");
  const duration = new Histogram({
    ...described("request_duration_seconds", "From a request's headers to its last byte."),
    labelNames,
    buckets: SECONDS,
  });
  const inFlight = new Gauge(described("requests_in_flight", "Requests that count towards the limit."));
  const inBackground = new Gauge(described("background_runs", "Runs that go on after their readers have left."));
  new Gauge(described("requests_limit", "The value of --max-requests.")).set(maxRequests);
  collectDefaultMetrics({ register: registry });

  return {
    count(record: RequestRecord): void {
      const labels = { access_point: record.accessPoint, operation: record.operation };
      requests.inc({ ...labels, status: record.status });
      if (record.error && record.status < 400) cut.inc(labels);
      if (record.cache !== "none") cache.inc({ ...labels, result: record.cache });
      bytesIn.inc(labels, record.bytesIn);
      bytesOut.inc(labels, record.bytesOut);
      duration.observe(labels, record.ms / 1000);
    },
    onRequest(request, response): void {
      if (request.url?.split("?")[0] !== "/metrics") return void response.writeHead(404).end();
      inFlight.set(traffic.working);
      inBackground.set(backgroundRuns());
      registry.metrics().then(
        (text) => response.writeHead(200, { "content-type": registry.contentType }).end(text),
        () => response.writeHead(500).end(),
      );
    },
  };
}
