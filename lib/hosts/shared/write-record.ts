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

function writeNow(text: string): void {
  process.stdout.write(text);
}

let gathered = "";

function writeGathered(): void {
  process.off("exit", writeGathered);
  writeNow(gathered);
  gathered = "";
}

/** One write for each turn of the event loop. Not for Lambda, which freezes a process once it has answered. */
export function writeSoon(text: string): void {
  if (gathered === "") {
    setImmediate(writeGathered);
    process.on("exit", writeGathered);
  }
  gathered += text;
}

/** Writes each record as a line of JSON. Not through `console`, to which Lambda adds a prefix. */
export function recordWriter(
  settings: Settings,
  write: (line: string) => void = writeNow,
): (record: RequestRecord) => void {
  const { metrics } = withEnvironment(settings, process.env);
  return (record) => write(`${JSON.stringify(metrics ? withMetrics(record) : record)}\n`);
}
