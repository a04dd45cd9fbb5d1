// `policy()` on text. Each value is planted once, so wherever it shows in an output, it came from its own field.
import assert from "node:assert/strict";
import Papa from "papaparse";
import { policy, records } from "../../../lib/index.ts";
import { type Dice, mutateText } from "../mutate.ts";
import { outputOf, type Target } from "../target.ts";

const FIELDS = { id: "keep", region: "keep", email: "EMAIL", extra: "keep", "extra.pin": "PIN", note: "text" };
const HIDING = ["drop", "null", "type", "mask", "pseudonym", "year", { first: 1 }];
const FILTERS = [{ region: "eu" }, { region: ["eu", "uk"] }, { region: { gte: "eu", lte: "eu" } }];
const AWKWARD = ["", "plain", 'a "b", c', "two\nlines", "é😀;\t|", "back\\slash", "{[", "null"];
const SECRET = /^hidden\d[a-z]+$/;

function rulesFor(dice: Dice) {
  const show = { EMAIL: dice.pick(HIDING), PIN: dice.pick(HIDING), text: dice.pick(["keep", "keep", "redact"]) };
  return policy({
    pseudonymKey: "a secret of sixteen characters",
    tables: { t: { key: "*", fields: FIELDS } },
    roles: { anyone: { rows: { t: dice.pick(FILTERS) }, show } },
  });
}

function plantedRows(dice: Dice) {
  return Array.from({ length: 2 + dice.below(5) }, (_, at) => {
    const extra = { pin: `hidden${at}pin`, size: dice.pick(AWKWARD) };
    return {
      id: `row${at}id`,
      email: `hidden${at}mail`,
      region: dice.pick(["eu", "eu", "us", "", null]),
      extra: dice.pick([extra, [extra], JSON.stringify(extra), null]),
      unnamed: `hidden${at}other`,
      note: dice.pick(AWKWARD),
    };
  });
}

function parsed(text: unknown) {
  try {
    return typeof text === "string" ? JSON.parse(text) : text;
  } catch {
    return undefined;
  }
}

/** `rows` are what another reader makes of the input. */
function checkOutput(input: string, rows: unknown[], output: string) {
  const isPlanted = (value: unknown, shape: RegExp) =>
    typeof value === "string" && shape.test(value) && input.split(value).length === 2;
  for (const { id, region, email, extra, unnamed } of rows.map(Object)) {
    for (const secret of [email, unnamed, ...[parsed(extra)].flat().map((each) => each?.pin)])
      if (isPlanted(secret, SECRET)) assert(!output.includes(secret), `${secret} came out`);
    // A row with two regions may be read either way.
    if (!isPlanted(id, /^row\did$/) || input.split("region").length > rows.length + 1) continue;
    if (region === "eu") assert(output.includes(id), `${id} was lost`);
    else if (region === "us" || region === "" || region === null) assert(!output.includes(id), `${id} came out`);
  }
}

function policyOn(key: string, write: (dice: Dice, rows: object[]) => string, read: Reader): Target {
  return (dice) => {
    const planted = plantedRows(dice);
    const valid = write(dice, planted);
    const input = dice.below(4) === 0 ? valid : mutateText(dice, valid);
    return {
      input,
      async check() {
        const output = await outputOf(dice, rulesFor(dice), input, { key });
        assert(output || input !== valid, "A valid file was refused");
        if (output) checkOutput(input, input === valid ? planted : await read(input, dice), output.text);
        return output !== undefined;
      },
    };
  };
}

type Reader = (input: string, dice: Dice) => unknown[] | Promise<unknown[]>;

function writeCsv(dice: Dice, rows: object[]) {
  const cell = (value: unknown) => (value && typeof value === "object" ? JSON.stringify(value) : value);
  const data = rows.map((row) => Object.values(row).map(cell));
  const dialect = { delimiter: dice.pick([",", ";", "\t", "|"]), newline: dice.pick(["\n", "\r\n"]) };
  return Papa.unparse({ fields: Object.keys(rows[0]), data }, { ...dialect, quotes: dice.below(4) === 0 });
}

const toJson = records({ to: "json" });
const readCsv: Reader = async (input, dice) =>
  JSON.parse((await outputOf(dice, toJson, input, { key: "a.csv" }))?.text || "[]");

export const POLICY: Record<string, Target> = {
  "policy on CSV": policyOn("a.csv", writeCsv, readCsv),
  "policy on JSON": policyOn(
    "a.json",
    (dice, rows) => JSON.stringify(rows, null, dice.below(2)),
    (input) => [parsed(input) ?? []].flat(),
  ),
  "policy on JSON Lines": policyOn(
    "a.jsonl",
    (_, rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join(""),
    (input) => input.split("\n").flatMap((line) => parsed(line) ?? []),
  ),
};
