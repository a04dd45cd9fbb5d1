// Usage: node convert-csv.js records|bare|cloudtrail FILE. Converts CSV to JSON Lines, or keeps one account's
// CloudTrail events, and prints what that took as JSON.
import { createReadStream } from "node:fs";
import { buffer } from "node:stream/consumers";
import Papa from "papaparse";
import type { Context, Input } from "../../lib/api/transform.ts";
import type { RecordsOptions } from "../../lib/transforms/records/options.ts";
import { records } from "../../lib/transforms/records/records.ts";

export interface Conversion {
  outputBytes: number;
  cpuSeconds: number;
  peakMiB: number;
}

const ONE_ACCOUNT: RecordsOptions = {
  from: "cloudtrail",
  where: (event) => event.recipientAccountId === "111122223333",
};

async function withRecords(file: string, options: RecordsOptions): Promise<number> {
  const peek = (length: number): Promise<Buffer> => buffer(createReadStream(file, { end: length - 1 }));
  const input = { name: file, headers: { metadata: {} }, body: () => createReadStream(file), peek } as unknown as Input;
  const output = await records(options).open?.(input, {} as Context);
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
const outputBytes = await (way === "bare"
  ? withBareParser(file)
  : withRecords(file, way === "cloudtrail" ? ONE_ACCOUNT : { to: "jsonl" }));
const { user, system } = process.cpuUsage(before);
const peakMiB = Math.round(process.resourceUsage().maxRSS / 1024);
console.log(JSON.stringify({ outputBytes, cpuSeconds: (user + system) / 1e6, peakMiB } satisfies Conversion));
