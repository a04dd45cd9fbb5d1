import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ROUTES } from "../../lib/simulator/routes.ts";

test("the docs name every operation that the simulator has", () => {
  const words = new Set(readFileSync("docs/simulator-reference.md", "utf8").match(/\w+/g));
  expect(ROUTES.map(({ name }) => name).filter((name) => !words.has(name))).toEqual([]);
});
