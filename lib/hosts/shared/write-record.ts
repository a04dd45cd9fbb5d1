import type { RequestRecord } from "./request-log.ts";
import { type Settings, withEnvironment } from "./settings.ts";

const UNITS = {
  bytesIn: "Bytes",
  bytesOut: "Bytes",
  ms: "Milliseconds",
  faults: "Count",
  refusals: "Count",
  cacheHits: "Count",
};

/** CloudWatch's embedded metric format: the same line, with a note of which fields are metrics. */
function withMetrics(record: RequestRecord): object {
  const refused = record.status >= 400 && record.status < 500;
  const Metrics = Object.entries(UNITS).map(([Name, Unit]) => ({ Name, Unit }));
  return {
    ...record,
    faults: Number(record.error !== undefined && !refused),
    refusals: Number(refused),
    cacheHits: Number(record.cache === "hit"),
    _aws: {
      Timestamp: Date.now(),
      CloudWatchMetrics: [{ Namespace: "Refract", Dimensions: [["accessPoint", "operation"]], Metrics }],
    },
  };
}

/** Writes each record as a line of JSON. Not through `console`, to which Lambda adds a prefix. */
export function recordWriter(settings: Settings): (record: RequestRecord) => void {
  const { metrics } = withEnvironment(settings, process.env);
  return (record) => void process.stdout.write(`${JSON.stringify(metrics ? withMetrics(record) : record)}\n`);
}
