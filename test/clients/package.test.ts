import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { GetObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startDev } from "../support/dev-server.ts";
import { makeFolder, ROOT, refract } from "../support/project.ts";
import { run } from "./programs.ts";

const hello = gzipSync("hello\n");
const dir = makeFolder({ "package.json": "{}", "hello.gz": hello });
const command = join(dir, "node_modules/.bin/refract");

beforeAll(async () => {
  // Some versions of npm run `prepare` in spite of --ignore-scripts, so pack a copy that has no scripts.
  const { scripts: _, ...manifest } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const copy = makeFolder({ "package.json": JSON.stringify(manifest) });
  await run("cp", ["-R", "--parents", ...manifest.files, copy], { cwd: ROOT });
  const tarball = await run("npm", ["pack", "--ignore-scripts", "--silent", "--pack-destination", dir], { cwd: copy });
  rmSync(copy, { recursive: true });
  const flags = ["--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"];
  await run("npm", ["install", ...flags, `./${tarball.toString().trim()}`], { cwd: dir });
}, 240_000);
afterAll(() => rmSync(dir, { recursive: true }));

test("the installed command runs a shipped function", async () => {
  expect(String(await run(command, ["run", "decompress", "hello.gz"], { cwd: dir }))).toBe("hello\n");
});

test("the installed command builds each shipped function", async () => {
  const installed = await run(command, ["build"], { cwd: dir });
  const checkout = await refract(dir, ["build", "--out", "checkout"]);
  const names = (output: string) => output.match(/[\w-]+\.zip/g);
  expect(names(String(installed))).toEqual(names(checkout.stdout));
  const script = 'console.log(typeof (await import("./.refract/build/decompress/index.mjs")).handler)';
  expect(String(await run("node", ["--input-type=module", "-e", script], { cwd: dir }))).toBe("function\n");
});

test("the installed command serves the shipped functions", async () => {
  const dev = await startDev({ command, files: { "seed/samples/hello.gz": hello }, args: ["--seed", "seed"] });
  try {
    const s3 = new S3Client({ endpoint: dev.endpoint, forcePathStyle: true });
    const { Body } = await s3.send(new GetObjectCommand({ Bucket: "decompress", Key: "hello.gz" }));
    expect(await Body?.transformToString()).toBe("hello\n");
  } finally {
    await dev.stop();
  }
});
