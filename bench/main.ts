// Usage: npm run bench [-- NAME...]
import { mkdtemp, rm } from "node:fs/promises";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { cache } from "./cache.ts";
import { listing } from "./listing.ts";
import { memory } from "./memory.ts";
import { pii } from "./pii.ts";
import { records } from "./records.ts";
import type { Benchmark } from "./support/figure.ts";

const BENCHMARKS: Readonly<Record<string, Benchmark>> = { memory, cache, listing, pii, records };

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}\n`);
console.log("| Figure | Measured | Target | Met |\n|---|---|---|---|");
for (const name of names) {
  const benchmark = BENCHMARKS[name];
  if (!benchmark) throw new Error(`There is no benchmark "${name}". Use: ${Object.keys(BENCHMARKS).join(", ")}.`);
  const dir = await mkdtemp(join(tmpdir(), "refract-bench-"));
  try {
    for (const figure of await benchmark(dir)) {
      console.log(`| ${figure.name} | ${figure.measured} | ${figure.target} | ${figure.met ? "yes" : "no"} |`);
    }
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}
