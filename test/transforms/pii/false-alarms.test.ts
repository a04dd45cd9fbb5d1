import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { typeFilter } from "../../../lib/transforms/pii/types.ts";
import { find, namesIn, unmarked } from "./marked.ts";

// Made-up lines in the styles of well-known systems. None names a person.
const LOG = readFileSync(new URL("system-logs.txt", import.meta.url), "utf8");

test("in system logs, only two products that are spelt like people are found", () => {
  const log = LOG.repeat(3);
  expect(find(log, typeFilter(undefined))).toEqual([]);
  expect(new Set(namesIn(log))).toEqual(new Set(["Darwin", "Percona Galera"]));
});

test.each([
  "Mar 12 10:15:02 web app[7]: receipt sent to «Zorvath Quillon»",
  "2024-03-12 10:15:02 INFO customer «Okafor» asked for Dr. «Patel»",
  "2024-03-12 10:15:02 INFO «Maria Lopez» logged in",
  "2024-03-12 10:15:02 WARN could not reach «Jessica» today",
  "2024-03-12 10:15:02 INFO the note says ask «kevin brandt» first",
  "[10:15:02] «Oluwaseun»: can you check with «jessica»",
  "17,2024-03-12 10:15:02,«Amara Okafor»,open",
])("a person may recur in a log: %s", (example) => {
  const { text, expected } = unmarked(`${example}\n`.repeat(4));
  expect(namesIn(text)).toEqual(expected);
});

test("a word that recurs as a component's name is no person", () => {
  const line = "2024-03-12 10:15:02 INFO Maria: thanks, all done\n";
  expect(namesIn(line)).toEqual(["Maria"]);
  expect(namesIn(line.repeat(3))).toEqual([]);
});

test.each([
  "2024-03-12 10:15:02 INFO charged «4111111111111111» once",
  "2024-03-12 10:15:02 INFO card_id=«4222222222222» declined",
  "2024-03-12 10:15:02 INFO sms to «020 7946 0958» failed",
  "2024-03-12 10:15:02 INFO callback «06 39 98 01 42» queued",
])("a card or a phone is still found in %s", (example) => {
  const { text, expected } = unmarked(example);
  expect(find(text, typeFilter(undefined))).toEqual(expected);
});

test.each([
  "Treatment of Hodgkin lymphoma in a patient with Crohn's disease and Parkinson's.",
  "code,name\nZA,South Africa\nCR,Costa Rica\nAE,United Arab Emirates\n",
  "We ship to South Africa and Costa Rica and Puerto Rico.",
  "if a:\n    pass\nelif nargs == 2:\n    conn = None\n",
])("no name is found in %j", (text) => {
  expect(namesIn(text)).toEqual([]);
});
