// Usage: npm run bench:docs [-- FILE...]. Writes results into docs/. A later file's parts replace an earlier one's.
import { readFile, writeFile } from "node:fs/promises";
import { packagePath } from "../../lib/project/build/package-files.ts";
import { PARTS } from "../parts.ts";
import { chart } from "./chart.ts";
import { FULL_RUN, LAST_RUN, type Results, readResults } from "./results.ts";
import { TABLE_HEAD, tableRow } from "./table.ts";

const PAGE = packagePath("docs/performance.md");
const GENERATED = /(?<=<!-- results -->\n)[\s\S]*(?=<!-- end of results -->)/;

function merge(earlier: Results, later: Results): Results {
  if (earlier.machine !== later.machine || earlier.sizeMiB !== later.sizeMiB || earlier.runs !== later.runs)
    throw new Error("The results differ in their machine, size or runs.");
  return { ...later, parts: { ...earlier.parts, ...later.parts } };
}

const files = process.argv.length > 2 ? process.argv.slice(2) : [LAST_RUN];
const { machine, sizeMiB, runs, parts } = (await Promise.all(files.map(readResults))).reduce(merge);
if (sizeMiB !== FULL_RUN.sizeMiB) throw new Error(`The targets are for ${FULL_RUN.sizeMiB} MiB, not ${sizeMiB}.`);
const missing = Object.keys(PARTS).filter((part) => !parts[part]);
if (missing.length > 0) throw new Error(`The results lack ${missing.join(", ")}.`);

const rows = Object.keys(PARTS).flatMap((part) => (parts[part] ?? []).map((figure) => ({ part, figure })));
const section = [
  `Measured on ${machine}, with ${sizeMiB} MiB of logs and medians of ${runs} runs.`,
  [TABLE_HEAD, ...rows.map(({ part, figure }) => tableRow(part, figure))].join("\n"),
  "![Each figure of the table as a multiple of its target](performance.svg)",
].join("\n\n");
const page = await readFile(PAGE, "utf8");
if (!GENERATED.test(page)) throw new Error(`${PAGE} has lost the comments that mark its results.`);
await writeFile(
  PAGE,
  page.replace(GENERATED, () => `\n${section}\n\n`),
);
await writeFile(packagePath("docs/performance.svg"), chart(rows.map(({ figure }) => figure)));
