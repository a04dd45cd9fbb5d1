import { execSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, rmSync } from "node:fs";
import { posix } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { COMMANDS } from "../lib/cli/commands.ts";
import { filesOf, readPage as read } from "./examples/page-files.ts";
import { COMMAND, makeFolder } from "./support/project.ts";

const docs = readdirSync("docs").filter((file) => file.endsWith(".md"));
const pages = ["README.md", ...docs.map((file) => `docs/${file}`)];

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

test("every path of the repository or the starter that the docs name exists", () => {
  const paths = pages.flatMap(
    (page) => prose(page).match(/(?<=`)(lib|test|bench|infra|scripts)\/[\w./-]+(?=`)/g) ?? [],
  );
  expect(paths.length).toBeGreaterThan(20);
  expect(paths.filter((path) => ![".", "starter", "examples"].some((root) => existsSync(`${root}/${path}`)))).toEqual(
    [],
  );
});

const withTranscripts = pages.filter((page) => read(page).includes("```console"));

// A page's commands run in a copy of the starter, with the files that it says to save or shows with `cat`.
test.each(withTranscripts)("the commands in %s print what it shows", (page) => {
  const cwd = makeFolder(filesOf(page));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  cpSync("starter", cwd, { recursive: true, force: false });

  const steps = [...read(page).matchAll(/^```console\n([\s\S]*?)^```/gm)].flatMap(([, transcript]) => [
    ...transcript.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm),
  ]);
  expect(steps.length).toBeGreaterThan(0);
  for (const [, command, shown] of steps.filter(([, command]) => !command.startsWith("cat "))) {
    const local = command.replace("npx refract", `"${process.execPath}" "${COMMAND}"`);
    expect(execSync(local, { cwd, encoding: "utf8" }), command).toBe(shown);
  }
});
