import { existsSync, readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { COMMANDS } from "../lib/cli/commands.ts";

const docs = readdirSync("docs").filter((file) => file.endsWith(".md"));
const pages = ["README.md", ...docs.map((file) => `docs/${file}`)];

const read = (path) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");
const prose = (page) => read(page).replace(/^( *)```[\s\S]*?^\1```/gm, "");

/** As GitHub makes them. */
const anchorsOf = (page) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-"),
  );

const linksOf = (page) =>
  [...prose(page).matchAll(/\]\(([^)\s]+)\)/g)]
    .map(([, link]) => link)
    .filter((link) => !/^[a-z]+:/.test(link))
    .map((link) => {
      const [path, anchor] = link.split("#");
      return { page, file: path ? posix.join(posix.dirname(page), path) : page, anchor };
    });

test("every relative link and anchor resolves", () => {
  const links = pages.flatMap(linksOf);
  expect(links.length).toBeGreaterThan(pages.length);
  expect(
    links.filter(({ file, anchor }) => !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor))),
  ).toEqual([]);
});

test.each(Object.entries(COMMANDS))("reference.md has every flag in the help of %s", (name, { flags }) => {
  const section = read("docs/reference.md")
    .split(/^#+ /m)
    .find((text) => text.startsWith(`\`refract ${name}`));
  expect(section).toBeDefined();
  for (const flag of Object.keys(flags).flatMap((flag) => (flags[flag].help ? `--${flag}` : [])))
    expect(section).toMatch(new RegExp(`\`${flag}[ \`]`));
});

test("development.md has every npm script, and architecture.md every folder of lib", () => {
  const missingFrom = (page, names) => names.filter((name) => !read(page).includes(`${name}\``));
  const folders = readdirSync("lib").map((name) => `lib/${name}`);
  expect(missingFrom("docs/development.md", Object.keys(JSON.parse(read("package.json")).scripts))).toEqual([]);
  expect(missingFrom("docs/architecture.md", folders)).toEqual([]);
});

test("every path of the repository that the docs name exists", () => {
  const paths = pages.flatMap(
    (page) => prose(page).match(/(?<=`)(lib|test|bench|infra|scripts)\/[\w./-]+(?=`)/g) ?? [],
  );
  expect(paths.length).toBeGreaterThan(20);
  expect(paths.filter((path) => !existsSync(path))).toEqual([]);
});
