// `refract scan` on one damaged file or table. It must account for the file, print no value, and draft a safe policy.
import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { decompress, pipe, policy } from "../../../lib/index.ts";
import { draftOf, isDraftable } from "../../../lib/scan/draft.ts";
import { scan } from "../../../lib/scan/scan.ts";
import { FORMATS } from "../../transforms/contract/formats.ts";
import { type Dice, mutate, mutateText } from "../mutate.ts";
import { outputOf, type Target } from "../target.ts";
import { DELTA, ICEBERG } from "./lakehouse.ts";

const ROWS = Array.from({ length: 12 }, (_, id) => ({
  id,
  plan: ["free", "team"][id % 2],
  owner: { reach: `planted${"abcdefghijkl"[id]}@example.org` },
  total: id * 3,
}));
const ADDRESS = /planted[a-l]@example\.org/;
const TEXTS = {
  "a.log": ROWS.map(({ owner }) => `INFO sent to ${owner.reach}\n`).join(""),
  "a.xml": `<?xml version="1.0"?><all>${ROWS.map(({ owner }) => `<to>${owner.reach}</to>`).join("")}</all>`,
};
const FILES = [
  ...FORMATS.filter(({ options }) => !options).map(({ key, write }) => [key, write(ROWS)]),
  ...Object.entries(TEXTS),
];

async function checkedReport(files: Record<string, Buffer>) {
  const entries = Object.entries(files).map(([key, { length }]) => ({ key, size: length, modifiedAt: 0 }));
  const report = await scan({
    prefix: "",
    async *list() {
      yield entries;
    },
    read: async ({ key }, { start, end }) => ({
      bytes: (files[key] ?? Buffer.of()).subarray(start, end),
      headers: { metadata: {} },
    }),
  });
  const printed = JSON.stringify(report, (name, value) => (name === "examples" ? undefined : value));
  assert.doesNotMatch(printed, ADDRESS);
  // Only a fault in the code has no better reason.
  assert(!printed.includes("It could not be read"), printed);
  return report;
}

function packed(dice: Dice, name: string, bytes: Buffer): [string, Buffer] {
  return dice.pick([
    () => [name, bytes],
    () => [name, bytes],
    () => [`${name}.gz`, gzipSync(bytes)],
    () => ["a.zip", Buffer.from(zipSync({ [name]: [bytes, { mtime: 2 ** 40 }] }))],
  ])();
}

const scannedFile: Target = (dice) => {
  const [name, valid] = dice.pick(FILES);
  const content = typeof valid === "string" ? Buffer.from(mutateText(dice, valid)) : mutate(dice, valid);
  const [packedName, bytes] = packed(dice, name, content);
  const key = `t/${packedName}`;
  return {
    input: typeof valid === "string" ? String(content) : content,
    async check() {
      const report = await checkedReport({ [key]: bytes });
      const [table] = report.tables;
      assert(table || report.unread.length > 0 || content.length === 0, "The file is not in the report");
      const isFlagged = table?.fields.some(({ verdict, found }) => verdict !== "keep" || found.length > 0);
      if (ADDRESS.test(String(content)) && typeof valid === "string")
        assert(isFlagged || report.unread.length > 0, "The file looks clean");
      if (!table || !isDraftable(table) || key.endsWith(".zip")) return table !== undefined;
      const code = draftOf(report).replace(/^import .*/m, "");
      const draft = new Function("decompress", "pipe", "policy", code.replace("export default", "return"));
      const output = await outputOf(dice, draft(decompress, pipe, policy), bytes, { key });
      assert.doesNotMatch(output?.text ?? "", ADDRESS);
      return true;
    },
  };
};

const scannedTable: Target = (dice) => {
  const { files, input } = dice.pick([DELTA, ICEBERG]).damagedFiles(dice);
  return {
    input,
    async check() {
      const { tables, unread } = await checkedReport(files);
      assert(tables.length + unread.length > 0, "The table is not in the report");
      return unread.length === 0;
    },
  };
};

export const SCAN: Record<string, Target> = { "scanned file": scannedFile, "scanned table": scannedTable };
