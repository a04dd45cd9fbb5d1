import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Figure } from "../support/figure.ts";
import { FOLDER } from "../support/fixtures.ts";

export const RESULTS_VERSION = 1;
export const FULL_RUN = { sizeMiB: 256, runs: 5 } as const;
export const LAST_RUN: string = join(FOLDER, "results.json");

export interface Results {
  version: number;
  machine: string;
  sizeMiB: number;
  runs: number;
  parts: Record<string, Figure[]>;
}

export async function writeResults(path: string, results: Results): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, `${JSON.stringify(results, undefined, 2)}\n`);
}

export async function readResults(path: string): Promise<Results> {
  const results: Results = JSON.parse(await readFile(path, "utf8"));
  if (results.version !== RESULTS_VERSION) throw new Error(`${path} holds no results of version ${RESULTS_VERSION}.`);
  return results;
}
