import { readdirSync } from "node:fs";
import { gunzipSync, gzipSync, inflateSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { records } from "../../lib/index.ts";
import { runTransform } from "../../lib/testing/index.ts";
import { startComprehend } from "../support/comprehend-server.ts";
import { everythingIn, line, pdfOf } from "../support/pdf.ts";

const staff = "id,name,team,salary\n007,Ann,ops,10\n";
const mail = "to a@example.org";

const asCsv = async (parquet) => (await runTransform(records({ to: "csv" }), parquet)).body;

/** The example, its input, the request, its output, and how to read that. */
const CASES = [
  ["shout", "a\n", {}, "A\n"],
  ["large-orders", "total,email\n99,a\n100,b\n", { key: "a.csv" }, '{"total":"100"}\n'],
  ["errors-only", gzipSync("INFO a\nERROR b\n"), {}, "ERROR b\n"],
  ["two-formats", gzipSync("a"), {}, "a"],
  ["logs", mail, { caller: "auditor" }, mail],
  ["redacted-gzip", gzipSync(mail), { key: "a.log.gz" }, "to [EMAIL]", gunzipSync],
  ["columns-by-role", staff, { key: "a.csv", caller: "analyst" }, "id,name,team,salary\n007,***,ops,***\n"],
  ["columns-by-role", staff, { key: "a.csv", caller: "payroll" }, staff],
  ["tenant-rows", '{"tenant":"a"}\n{"tenant":"b"}\n', { key: "a.jsonl", caller: "tenant-b" }, '{"tenant":"b"}\n'],
  [
    "enrich",
    '{"id":9007199254740993}\n',
    { key: "a.jsonl", annotations: { origin: "shop\n" } },
    '{"id":9007199254740993,"origin":"shop"}\n',
  ],
  ["preview", "a\nb\nc\n", { payload: { lines: 2 } }, "a\nb"],
  ["deflate", "a", {}, "a", inflateSync],
  ["stamp", "a", { caller: "ann" }, "# Prepared for ann\na"],
  ["migrated", "abc", {}, "YWJj"],
  ["tickets", "see T-123456", {}, "see [TICKET]"],
  ["comprehend", mail, {}, "to [EMAIL]"],
  ["lake", gzipSync(mail), { key: "a.log.gz" }, "to [EMAIL]"],
  ["tenant-lines", "a 1\nb 2\n", { caller: "b" }, "b 2\n"],
  ["to-parquet", "sku,total\n00501,1.50\n", { key: "a.csv" }, "sku,total\n00501,1.50\n", asCsv],
  ["own-format", `CHAT\0${mail}\0hi`, {}, "CHAT\0to [EMAIL]\0hi"],
  ["documents", pdfOf(line(mail)), {}, "[EMAIL]", (body) => /\[EMAIL\]|example/.exec(everythingIn(body))[0]],
  ["like-aws", mail, {}, "to *************"],
];

test.each(CASES.map(([name, ...rest]) => [name, rest]))("%s", async (name, [input, request, output, decode]) => {
  vi.stubEnv("AWS_ENDPOINT_URL", (await startComprehend()).endpoint);
  const { default: transform } = await import(`../../examples/functions/${name}.ts`);
  const { body } = await runTransform(transform, input, request);
  expect(String(decode ? await decode(body) : body)).toBe(output);
});

test("every example function has a case", () => {
  const runByDocsTest = ["clean", "roles", "known-fields", "reports", "to-jsonl"];
  const testedElsewhere = ["delta-sales", "transformer", "customer-names", "thumbnail", "tenant-trail"];
  const covered = [...runByDocsTest, ...testedElsewhere, ...CASES.map(([name]) => name)].map((name) => `${name}.ts`);
  expect(new Set(readdirSync("examples/functions"))).toEqual(new Set(covered));
});
