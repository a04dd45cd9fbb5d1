// Usage: node rewrite-parquet.js detect|mask|drop SOURCE OUTPUT. Prints what that took as JSON, less start-up.
import { createWriteStream } from "node:fs";
import { open } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { applyTransform } from "../../lib/api/stage.ts";
import type { AnyTransform, Input } from "../../lib/api/transform.ts";
import { type Bytes, collect } from "../../lib/bytes/bytes.ts";
import { readFileSpan } from "../../lib/bytes/spool.ts";
import { peakRssKiB } from "../../lib/lambda/runtime/peak-memory.ts";
// Loaded at the first Parquet file otherwise. Loading is left out for DuckDB too.
import "../../lib/transforms/formats/parquet/records/index.ts";
import "../../lib/transforms/formats/parquet/redact/index.ts";
import { redactPii } from "../../lib/transforms/pii/redact-pii.ts";
import { records } from "../../lib/transforms/records/records.ts";

export type Way = "detect" | "mask" | "drop";

export interface Rewrite {
  cpuSeconds: number;
  peakMiB: number;
}

const OTHERS = "id status region sku price quantity weight paid placed due session tags cell score".split(" ");
const fields = { ...Object.fromEntries(OTHERS.map((name) => [name, "keep"])), email: "EMAIL", name: "NAME" };

/** `detect` has no options, as most users would give. `mask` searches nothing, and so does the work that DuckDB does. */
const TRANSFORMS = {
  detect: () => redactPii(),
  mask: () => redactPii({ fields, types: ["EMAIL"], replace: "mask" }),
  drop: () => records({ drop: ["email", "name"] }),
};

const [way, source = "", target = ""] = process.argv.slice(2);
// Only `detect` looks for names. The others would never load the model, so it must not add to their memory.
if (way === "detect") await import("../../lib/transforms/pii/built-in/names/threaded.ts");
const transform = TRANSFORMS[way as Way]() as AnyTransform;
const file = await open(source);
const { size } = await file.stat();
const range = (start: number, end: number): Bytes => readFileSpan(file, start, Math.min(end, size));
const input: Input = {
  key: source,
  name: source,
  headers: { metadata: {} },
  size,
  range,
  body: () => range(0, size),
  peek: (length) => collect(range(0, length)),
  measure: async () => size,
};

const before = process.cpuUsage();
const context = { key: source, variant: {}, payload: "", signal: new AbortController().signal, count: (): void => {} };
await pipeline(
  (await applyTransform(transform, input, context)).body(),
  createWriteStream(target, { highWaterMark: 2 ** 20 }),
);
const { user, system } = process.cpuUsage(before);
const peakMiB = Math.round(peakRssKiB() / 1024);
console.log(JSON.stringify({ cpuSeconds: (user + system) / 1e6, peakMiB } satisfies Rewrite));
