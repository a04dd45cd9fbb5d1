import fc from "fast-check";
import { expect, test } from "vitest";
import { align } from "../../../lib/dev/inspector/page/compare/align.ts";

const linesOf = (rows, side) => rows.flatMap((row) => (row[side] ? [row[side].map(({ text }) => text).join("")] : []));

test("each side of a comparison spells its own text, and every difference is marked", () => {
  const lines = fc.array(fc.string({ unit: fc.constantFrom("a", "b", " ", ",", "\r", "😀") }), { maxLength: 6 });
  const property = fc.property(lines, lines, (source, output) => {
    const { rows } = align(source, output);
    expect([linesOf(rows, "source"), linesOf(rows, "output")]).toEqual([source, output]);
    for (const row of rows) {
      const same = linesOf([row], "source")[0] === linesOf([row], "output")[0];
      expect([...(row.source ?? []), ...(row.output ?? [])].some(({ changed }) => changed)).toBe(!same);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a changed row stays beside its source when other rows are dropped", () => {
  const { rows } = align(["1,Ada,York,team", "2,Bob,Hull,free"], ["2,[NAME],Hull,free"]);
  expect(rows.map((row) => linesOf([row], "output"))).toEqual([[], ["2,[NAME],Hull,free"]]);
});

test("a pair of lines that is too costly to compare is marked whole", () => {
  const words = Array.from({ length: 40_000 }, (_, at) => `w${at}`);
  const reversed = words.toReversed().join(" ");
  const { rows, coarse } = align([words.join(" ")], [reversed]);
  expect(coarse).toBe(true);
  expect(rows[0].output).toEqual([{ text: reversed, changed: true }]);
});
