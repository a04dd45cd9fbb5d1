import { expect, test } from "vitest";
import { redactColumn } from "../../../lib/transforms/pii/columns/redact-column.ts";
import { judgeColumn } from "../../../lib/transforms/pii/columns/verdict.ts";
import { Examiner } from "../../../lib/transforms/pii/examiner.ts";

const CONTEXT = { key: "a", variant: undefined, payload: "", signal: new AbortController().signal, count() {} };

async function redactValues(name, values) {
  const rules = await new Examiner({}).rules({}, CONTEXT, ({ type }) => `[${type}]`);
  return redactColumn(rules, [name], judgeColumn(rules, { path: [name], siblings: [], sample: values }), values);
}

test("a column is redacted without any format around it", async () => {
  expect(await redactValues("last_name", ["Li", "", "zzyx"])).toEqual(["[NAME]", "", "[NAME]"]);
  expect(await redactValues("note", ["", "ask ana@example.org\tnow", "ok"])).toEqual(["", "ask [EMAIL]\tnow", "ok"]);
});
