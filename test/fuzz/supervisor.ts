// Runs cases in a thread, so that a hang or a runaway allocation fails its case instead of blocking the suite.
import { on } from "node:events";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { Worker } from "node:worker_threads";
import { buildSync } from "esbuild";

const MAX_CASE_SECONDS = 20;
const MAX_HEAP_MIB = 256;
/** Buffers and WebAssembly lie outside the heap. */
const MAX_PROCESS_MIB = 1536;

/** At least this many cases, for at least this long. */
export interface Campaign {
  target: string;
  firstSeed: number;
  cases: number;
  seconds: number;
}

type Started = { seed: number; input: Uint8Array | string };
export type Progress = Started | { tally: { accepted: number; refused: number } };

function describeCase({ seed, input }: Started) {
  const shown = typeof input === "string" ? JSON.stringify(input) : `hex ${Buffer.from(input).toString("hex")}`;
  return `FUZZ_SEED=${seed}, input ${shown.length > 4000 ? `${shown.slice(0, 2000)} ... ${shown.slice(-2000)}` : shown}`;
}

export class Supervisor {
  readonly #folder: string;
  #worker: Worker | undefined;

  constructor() {
    // Node 20 runs no TypeScript, and a bundle in here finds the packages.
    mkdirSync("node_modules/.cache", { recursive: true });
    this.#folder = mkdtempSync(resolve("node_modules/.cache/fuzz-"));
    const outfile = `${this.#folder}/worker.mjs`;
    buildSync({
      entryPoints: ["test/fuzz/worker.ts"],
      outfile,
      bundle: true,
      format: "esm",
      platform: "node",
      packages: "external",
    });
  }

  async run(campaign: Campaign) {
    this.#worker ??= new Worker(`${this.#folder}/worker.mjs`, {
      resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MIB },
    });
    const caps = new AbortController();
    const hang = setTimeout(() => caps.abort(`No answer in ${MAX_CASE_SECONDS} s`), MAX_CASE_SECONDS * 1000);
    const memory = setInterval(() => {
      if (process.memoryUsage.rss() > MAX_PROCESS_MIB * 2 ** 20) caps.abort(`Over ${MAX_PROCESS_MIB} MiB of memory`);
    }, 50);
    let current: Started = { seed: campaign.firstSeed, input: "" };
    try {
      this.#worker.postMessage(campaign);
      for await (const [progress] of on(this.#worker, "message", { signal: caps.signal })) {
        if (progress.tally) return progress.tally;
        current = progress;
        hang.refresh();
      }
    } catch (cause) {
      await this.#worker.terminate();
      this.#worker = undefined;
      throw new Error(`${caps.signal.reason ?? cause}\n${describeCase(current)}`, { cause });
    } finally {
      clearTimeout(hang);
      clearInterval(memory);
    }
  }

  async close() {
    await this.#worker?.terminate();
    rmSync(this.#folder, { recursive: true });
  }
}
