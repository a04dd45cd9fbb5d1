import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { expect, onTestFinished, test } from "vitest";
import { writeArtifact } from "../../../lib/project/build/artifact.ts";
import { buildFunction } from "../../../lib/project/build/build-function.ts";
import { toProject } from "../../../lib/project/config/project.ts";
import { sha256 } from "../../support/bytes.ts";
import { makeFolder } from "../../support/project.ts";

const addon = (machine) => Buffer.concat([Buffer.from("\x7fELF"), Buffer.alloc(14), Buffer.of(machine, 0)]);
const manifest = (facts = {}) => JSON.stringify({ version: "1.0.0", ...facts });

/** `native` has a binary for each processor, and needs another version of `util` than the project's. */
const PROJECT = {
  "f.js": 'import "native"; import "util-a"; export const handler = () => {};',
  "assets/a.txt": "a",
  "node_modules/native/package.json": manifest({
    dependencies: { "util-a": "2" },
    optionalDependencies: { "native-linux-x64": "1", "native-linux-arm64": "1", "native-darwin-arm64": "1" },
  }),
  "node_modules/native/index.js": "",
  "node_modules/native/node_modules/util-a/package.json": manifest({ version: "2.0.0" }),
  "node_modules/util-a/package.json": manifest(),
  "node_modules/util-a/index.js": "",
  "node_modules/native-linux-x64/package.json": manifest({ os: ["linux"], cpu: ["x64"] }),
  "node_modules/native-linux-x64/a.node": addon(0x3e),
  "node_modules/native-linux-arm64/package.json": manifest({ os: ["linux"], cpu: ["arm64"] }),
  "node_modules/native-linux-arm64/a.node": addon(0xb7),
};

async function build(files = {}, { architecture = "arm64", ...given } = {}) {
  const folder = makeFolder({ ...PROJECT, ...files });
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const packaging = { folder, external: ["native", "util-a"], assets: ["./assets/"], ...given };
  const bundle = await buildFunction({ file: join(folder, "f.js"), packaging, architecture });
  const { zipPath } = await writeArtifact(bundle, join(folder, "out/f"), folder);
  return { ...bundle, folder, zip: readFileSync(zipPath) };
}

test("the zip holds the assets and the target's packages, and is the same from any folder", async () => {
  const [first, second, x64] = await Promise.all([build(), build(), build({}, { architecture: "x86_64" })]);
  expect(Object.keys(unzipSync(first.zip))).toEqual([
    "index.mjs",
    "index.mjs.map",
    "assets/a.txt",
    "node_modules/native-linux-arm64/a.node",
    "node_modules/native-linux-arm64/package.json",
    "node_modules/native/index.js",
    "node_modules/native/node_modules/util-a/package.json",
    "node_modules/native/package.json",
    "node_modules/util-a/index.js",
    "node_modules/util-a/package.json",
  ]);
  expect(sha256(second.zip)).toBe(sha256(first.zip));
  expect([...x64.files.keys()].filter((name) => name.endsWith(".node"))).toEqual([
    "node_modules/native-linux-x64/a.node",
  ]);

  await writeArtifact(x64, join(first.folder, "out/f"), first.folder);
  expect(existsSync(join(first.folder, "out/f/node_modules/native-linux-arm64/a.node"))).toBe(false);
});

test("assets and packages are part of the fingerprint", async () => {
  const code = { "f.js": "export const handler = () => REFRACT_FINGERPRINT;" };
  const changes = [{}, { "assets/a.txt": "b" }, { "assets/b.txt": "" }, { "node_modules/native/index.js": "1" }];
  const built = await Promise.all(changes.map((change) => build({ ...code, ...change })));
  expect(new Set(built.map(({ code }) => code)).size).toBe(changes.length);
});

const transformAfter = (code) => ({ "f.js": `${code}; export default { name: "f" };` });
const lockWith = (packages) => ({ "package-lock.json": JSON.stringify({ packages }) });

test.each([
  [transformAfter('require("fs").readFileSync("assets/a.txt")'), { assets: [] }, 'as in assets: ["assets/a.txt"]'],
  [transformAfter('require(["na", "tive"].join(""))'), { external: [] }, 'external: ["native"]'],
  [{ "node_modules/native/index.js": 'require("native-linux-x64/a.node")' }, { external: [] }, 'external: ["native"]'],
  [{}, { assets: ["fonts"] }, 'assets names "fonts", but there is no'],
  [{}, { external: ["absent"] }, "Run: npm install absent"],
  [{ "node_modules/util-a/build/a.node": addon(0x3e) }, {}, "util-a has no binary for Linux on arm64"],
  [{ "node_modules/native-linux-arm64/package.json": manifest({ libc: ["musl"] }) }, {}, "native has no binary"],
  [lockWith({ "node_modules/native": { version: "1.1.0" } }), {}, "package-lock.json has 1.1.0. Run: npm ci"],
])("failure %# names its cure", async (files, options, message) => {
  await expect(build(files, options)).rejects.toThrow(message);
});

test("a handler that the build does not load is warned of what it would lack", async () => {
  const files = {
    "f.js": 'import "native"; import fs from "fs"; export const handler = () => fs.readFileSync("assets/a.txt");',
    "node_modules/native/index.js": "console.log(1)",
  };
  const { warnings } = await build(files, { external: [], assets: [] });
  expect(warnings).toEqual([
    expect.stringContaining('external: ["native"]'),
    expect.stringContaining('assets: ["assets/a.txt"]'),
  ]);
});

test.each([
  [{ assets: ["../up"] }, "must be a file or a folder inside the config's folder"],
  [{ assets: ["node_modules/x"] }, "must not take the place of the bundle"],
  [{ external: ["sharp@1"] }, "must be a package's name"],
  [{ ephemeralStorage: 100 }, "must be at least 512"],
  [{ secrets: { KEY: "s3cret" } }, /secrets\.KEY must say where the secret is[^"]*$/],
  [{ secrets: { PATH: { ssm: "a" } } }, "belongs to the platform"],
  [{ secrets: { KEY: { ssm: "a" } }, environment: { KEY: "b" } }, "is in environment too"],
  [{ secrets: { KEY: { file: "assets/key" } }, assets: ["assets"] }, "is a file among the assets"],
  [{ command: ["./bootstrap"] }, "command takes the place of function"],
  [{ function: undefined }, "function is missing"],
  [{ handler: "main" }, "handler is only for a Python function"],
])("the config refuses %j", (keys, message) => {
  const accessPoints = { one: { bucket: "samples", function: "f.js", ...keys } };
  expect(() => toProject("The config", { accessPoints }, ".")).toThrow(message);
});
