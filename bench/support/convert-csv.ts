// Usage: node convert-csv.js records|bare FILE. Converts CSV to JSON Lines, and prints what that took as JSON.
import { createReadStream } from "node:fs";
import Papa from "papaparse";
import type { Context, Input } from "../../lib/api/transform.ts";
import { records } from "../../lib/transforms/records/records.ts";

export interface Conversion {
  outputBytes: number;
  cpuSeconds: number;
  peakMiB: number;
}

async function withRecords(file: string): Promise<number> {
  const input = { name: file, headers: { metadata: {} }, body: () => createReadStream(file) } as unknown as Input;
  const output = await records({ to: "jsonl" }).open?.(input, {} as Context);
  let bytes = 0;
  for await (const chunk of output?.body() ?? []) bytes += chunk.length;
  return bytes;
}

function withBareParser(file: string): Promise<number> {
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

const [way, file = ""] = process.argv.slice(2);
const before = process.cpuUsage();
const outputBytes = await (way === "bare" ? withBareParser(file) : withRecords(file));
const { user, system } = process.cpuUsage(before);
const peakMiB = Math.round(process.resourceUsage().maxRSS / 1024);
console.log(JSON.stringify({ outputBytes, cpuSeconds: (user + system) / 1e6, peakMiB } satisfies Conversion));
