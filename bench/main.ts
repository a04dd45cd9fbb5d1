// Usage: npm run bench [-- [PART...] [--size MIB] [--runs N] [--out FILE]]
import { mkdtemp, rm } from "node:fs/promises";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { PARTS } from "./parts.ts";
import { FULL_RUN, LAST_RUN, RESULTS_VERSION, type Results, writeResults } from "./report/results.ts";
import { TABLE_HEAD, tableRow } from "./report/table.ts";
import { MiB } from "./support/logs.ts";

function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

function count(flag: string, text: string): number {
  return /^[1-9]\d*$/.test(text) ? Number(text) : refuse(`--${flag} must be a whole number above 0, not "${text}".`);
}

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true";
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    size: { type: "string", default: String(FULL_RUN.sizeMiB) },
    runs: { type: "string", default: String(FULL_RUN.runs) },
    out: { type: "string", default: LAST_RUN },
  },
});
const known = Object.keys(PARTS);
const unknown = positionals.find((name) => !known.includes(name));
if (unknown !== undefined) refuse(`There is no part "${unknown}". Use: ${known.join(", ")}.`);

const results: Results = {
  version: RESULTS_VERSION,
  machine: `Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}`,
  sizeMiB: count("size", values.size),
  runs: count("runs", values.runs),
  parts: {},
};
console.log(`${results.machine}; ${results.sizeMiB} MiB of logs, medians of ${results.runs}\n\n${TABLE_HEAD}`);
for (const [name, benchmark] of Object.entries(PARTS)) {
  if (positionals.length > 0 && !positionals.includes(name)) continue;
  const dir = await mkdtemp(join(tmpdir(), "refract-bench-"));
  try {
    const figures = await benchmark(dir, { size: results.sizeMiB * MiB, runs: results.runs });
    for (const figure of figures) console.log(tableRow(name, figure));
    results.parts[name] = figures;
    await writeResults(values.out, results);
  } catch (error) {
    console.error(`The part ${name} failed:`, error);
    process.exitCode = 1;
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}
console.log(`\nThis took ${Math.round(process.uptime())} s.`);
