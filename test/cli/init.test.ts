import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { testFolder } from "../clients/folders.ts";
import { startDev } from "../support/dev-server.ts";
import { ROOT, refract } from "../support/project.ts";

const text = (...path: string[]) => readFileSync(join(...path), "utf8");

async function starterWith(file: string, from: string, to: string) {
  const dir = testFolder();
  await refract(dir, ["init"]);
  writeFileSync(join(dir, file), text(dir, file).replace(from, to));
  return dir;
}

test("from a checkout, it writes a project that copies that checkout", async () => {
  const dir = join(testFolder(), "my app");
  const { status, stdout } = await refract(join(dir, ".."), ["init", "my app"]);
  expect({ status, stdout }).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("cd 'my app'\n  npm install"),
  });
  expect(readdirSync(dir)).toEqual(expect.arrayContaining([".gitignore", "cdk.json", "refract.config.ts"]));
  const spec = JSON.parse(text(dir, "package.json")).dependencies["s3-refract"];
  expect(resolve(dir, spec.replace(/^file:/, ""))).toBe(resolve(ROOT));
  expect(text(dir, ".npmrc")).toBe("install-links=true\n");
  expect((await refract(dir, ["init"])).stdout).not.toMatch(/Wrote|Added/);
});

test("it keeps the user's files, scripts, versions and layout", async () => {
  const own = {
    scripts: { test: 'echo "Error: no test specified" && exit 1', dev: "mine" },
    dependencies: { typescript: "5" },
    devDependencies: { "s3-refract": "file:a.tgz" },
  };
  const files = { "README.md": "mine", ".gitignore": "node_modules\n", "refract.config.mjs": "mine" };
  const dir = testFolder({
    ...files,
    "package.json": `\uFEFF${JSON.stringify(own, null, "\t").replaceAll("\n", "\r\n")}`,
  });
  const { stdout } = await refract(dir, ["init"]);
  for (const [name, content] of Object.entries(files)) expect(text(dir, name)).toBe(content);
  expect(readdirSync(dir).filter((name) => /^(refract\.config\.ts|\.npmrc)$/.test(name))).toEqual([]);
  const merged = JSON.parse(text(dir, "package.json"));
  expect(merged).toMatchObject({ ...own, scripts: { test: "vitest run", dev: "mine" } });
  expect(merged.dependencies).toEqual(own.dependencies);
  expect(merged.devDependencies).toHaveProperty("vitest");
  expect(merged.devDependencies).not.toHaveProperty("typescript");
  expect(text(dir, "package.json")).toContain('\r\n\t"scripts"');
  expect(stdout).toContain("(add to it: .refract/ cdk.out/)");
  expect(stdout).toContain("npx refract dev --seed samples");
});

test("a damaged package.json stops it before it writes", async () => {
  const dir = testFolder({ "package.json": "{" });
  expect(await refract(dir, ["init"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Cannot read package.json"),
  });
  expect(readdirSync(dir)).toEqual(["package.json"]);
});

test("the starter asks for the versions that Refract is tested with", () => {
  const { dependencies, devDependencies } = JSON.parse(text(ROOT, "package.json"));
  const starter = JSON.parse(text(ROOT, "starter/package.json")).devDependencies;
  expect({ ...starter, ...dependencies, ...devDependencies }).toMatchObject(starter);
});

test.each([
  ["bucket:", "bukcet:", /clean-logs has unknown option "bukcet" \(did you mean "bucket"/],
  ["bucket:", 'actions: ["GetObjct"], bucket:', /actions\.0 is "GetObjct".*did you mean "GetObject"/],
])("dev and build explain a config in which %s became %s", async (from, to, message) => {
  const dir = await starterWith("refract.config.ts", from, to);
  for (const args of [["dev", "--port", "0"], ["build"]])
    expect(await refract(dir, args)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});

test.each([
  ["types:", "typs:", /redactPii.*unknown option "typs" \(did you mean "types"\?\)/],
  ['"EMAIL"', '"EMIAL"', /types\.0 is "EMIAL".*did you mean "EMAIL"/],
])("dev, build and run explain options in which %s became %s", async (from, to, message) => {
  const dir = await starterWith("functions/clean-logs.ts", from, to);
  for (const args of [["run", "functions/clean-logs.ts", "samples/my-logs/app.log"], ["build"]])
    expect(await refract(dir, args)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  const dev = await startDev({ folder: dir });
  onTestFinished(() => dev.stop());
  await expect.poll(dev.output).toMatch(message);
});
