import { execFile } from "node:child_process";
import { stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import type { Conversion } from "./support/convert-csv.ts";
import { type Figure, median } from "./support/figure.ts";
import { logChunks, MiB } from "./support/logs.ts";

const CONVERTER = fileURLToPath(new URL("support/convert-csv.js", import.meta.url));
const ROUNDS = 3;
const TARGET = 0.7;

export async function records(dir: string): Promise<Figure[]> {
  const lines = [...logChunks(8 * MiB)].join("").trimEnd().split("\n");
  const header = Object.keys(JSON.parse(lines[0] ?? "")).join(",");
  const rows = lines.map((line) => `${Object.values(JSON.parse(line)).map(cell).join(",")}\n`).join("");
  const write = async (name: string, size: number, start: string, block: string, end: string): Promise<string> => {
    const file = join(dir, name);
    await writeFile(file, [start, ...Array(Math.round(size / block.length)).fill(block), end]);
    return file;
  };
  const csv = (size: number): Promise<string> => write("log.csv", size, `${header}\n`, rows, "");
  const array = (size: number): Promise<string> => write("log.json", size, "[", `${lines.join(",")},`, "{}]");
  return [await speed(await csv(32 * MiB)), await memory("CSV", csv), await memory("a JSON array", array)];
}

function cell(value: unknown): string {
  return String(value).includes(",") ? `"${value}"` : String(value);
}

async function convert(way: "records" | "bare", file: string): Promise<Conversion> {
  return JSON.parse((await promisify(execFile)(process.execPath, [CONVERTER, way, file])).stdout);
}

async function speed(file: string): Promise<Figure> {
  const { size } = await stat(file);
  const ours: number[] = [];
  const bare: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const [first, second] = [await convert("records", file), await convert("bare", file)];
    if (first.outputBytes !== second.outputBytes) throw new Error("The two conversions differ in size.");
    ours.push(size / 1e6 / first.cpuSeconds);
    bare.push(size / 1e6 / second.cpuSeconds);
  }
  const ratio = median(ours) / median(bare);
  return {
    name: "Speed of CSV to JSON Lines, over Papa Parse with JSON.stringify",
    measured: `${ratio.toFixed(2)} (${median(ours).toFixed(0)} and ${median(bare).toFixed(0)} MB per second of CPU)`,
    target: `at least ${TARGET}`,
    score: ratio / TARGET,
  };
}

async function memory(kind: string, write: (size: number) => Promise<string>): Promise<Figure> {
  const small = await convert("records", await write(32 * MiB));
  const large = await convert("records", await write(256 * MiB));
  return {
    name: `Peak memory converting 32 and 256 MiB of ${kind} to JSON Lines`,
    measured: `${small.peakMiB} and ${large.peakMiB} MiB`,
    target: "flat (under 25% more)",
    score: (1.25 * small.peakMiB) / large.peakMiB,
  };
}
