// Usage: node convert.js WAY FILE. Takes a file through a transform or its baseline, and prints what that took as JSON.
import { createReadStream } from "node:fs";
import { buffer } from "node:stream/consumers";
import Papa from "papaparse";
import type { AnyTransform, Context, Input } from "../../lib/api/transform.ts";
import { peakRssKiB } from "../../lib/lambda/runtime/peak-memory.ts";
import { records } from "../../lib/transforms/records/records.ts";

export interface Conversion {
  outputBytes: number;
  cpuSeconds: number;
  wallSeconds: number;
  peakMiB: number;
}

export type Way = keyof typeof WAYS;
type Converter = (file: string) => Promise<number>;

async function through(transform: AnyTransform, file: string): Promise<number> {
  const peek = (length: number): Promise<Buffer> => buffer(createReadStream(file, { end: length - 1 }));
  const input = { name: file, headers: { metadata: {} }, body: () => createReadStream(file), peek } as unknown as Input;
  const context = { signal: new AbortController().signal, count(): void {}, variant: {} } as unknown as Context;
  const output = await transform.open?.(input, context);
  let bytes = 0;
  for await (const chunk of output?.body() ?? []) bytes += chunk.length;
  return bytes;
}

function withPapaParse(file: string): Promise<number> {
  let bytes = 0;
  return new Promise((resolve, reject) => {
    Papa.parse(createReadStream(file, "utf8"), {
      header: true,
      delimiter: ",",
      chunk({ data }: Papa.ParseResult<unknown>): void {
        let text = "";
        for (const record of data) text += `${JSON.stringify(record)}\n`;
        bytes += Buffer.from(text).length;
      },
      complete: () => resolve(bytes),
      error: reject,
    });
  });
}

async function withBareJson(file: string): Promise<number> {
  let bytes = 0;
  let unfinished = "";
  for await (const chunk of createReadStream(file, "utf8")) {
    const lines = (unfinished + chunk).split("\n");
    unfinished = lines.pop() ?? "";
    bytes += Buffer.from(lines.map((line) => `${JSON.stringify(JSON.parse(line))}\n`).join("")).length;
  }
  return bytes;
}

/** The name model is loaded first, as that is start-up. */
async function redactor(): Promise<Converter> {
  const { redactPii } = await import("../../lib/transforms/pii/redact-pii.ts");
  (await import("../../lib/transforms/pii/built-in/names/index.ts")).traitsOf("");
  return (file) => through(redactPii(), file);
}

const WAYS = {
  records: (): Converter => (file) => through(records({ to: "jsonl" }), file),
  cloudtrail: (): Converter => (file) =>
    through(records({ from: "cloudtrail", where: (event) => event.recipientAccountId === "111122223333" }), file),
  redact: redactor,
  papa: (): Converter => withPapaParse,
  json: (): Converter => withBareJson,
};

const [way, file = ""] = process.argv.slice(2);
const convert = await WAYS[way as Way]();
const [before, started] = [process.cpuUsage(), performance.now()];
const outputBytes = await convert(file);
const { user, system } = process.cpuUsage(before);
const conversion: Conversion = {
  outputBytes,
  cpuSeconds: (user + system) / 1e6,
  wallSeconds: (performance.now() - started) / 1000,
  peakMiB: Math.round(peakRssKiB() / 1024),
};
console.log(JSON.stringify(conversion));
