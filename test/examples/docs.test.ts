import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { readPage as read } from "./page-files.ts";

const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => pattern.test(file) && !/node_modules|cdk\.out/.test(file))
    .map((file) => `${folder}/${file}`);

const sources = ["examples", "starter", "infra/example"].flatMap((folder) => filesIn(folder, /\.m?ts$/)).map(read);
const blocks = ["README.md", ...filesIn("docs", /\.md$/)].flatMap((page) =>
  [...read(page).matchAll(/^( *)```(?:ts|typescript)\b.*\n([\s\S]*?)^\1```/gm)].map(([, , code]) => ({ page, code })),
);

/** Whole lines, whatever their indentation. */
const lines = (code) => `\n${code.replace(/^ +/gm, "")}`;

test("each TypeScript block in the docs is a run of lines from a file that CI compiles", () => {
  expect(blocks.length).toBeGreaterThan(0);
  expect(blocks.filter(({ code }) => !sources.some((source) => lines(source).includes(lines(code))))).toEqual([]);
});
