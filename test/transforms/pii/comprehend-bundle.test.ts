import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { GetObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { startComprehend } from "../../support/comprehend-server.ts";
import { startDev } from "../../support/dev-server.ts";
import { configSource, makeFolder, ROOT, refract } from "../../support/project.ts";
import { s3Client } from "../../support/s3-client.ts";

const PEER = "@aws-sdk/client-comprehend";
const TEXT = "😀 Ana María López, born 3 May 1990, wrote on 4 May 2024.\n";

// A copy of this package with every dependency but the peer.
const bare = makeFolder();
for (const part of ["bin", "dist", "functions", "package.json"])
  cpSync(join(ROOT, part), join(bare, part), { recursive: true });
for (const name of Object.keys(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).dependencies))
  link(name, bare);
const command = join(bare, "bin/refract.js");
afterAll(() => rmSync(bare, { recursive: true }));

function link(name, folder) {
  mkdirSync(join(folder, "node_modules", name, ".."), { recursive: true });
  symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name), "junction");
}

function project(source) {
  const dir = makeFolder({
    "fn.ts": `import { comprehend, mapLines, redactPii } from "s3-refract"; export default ${source};`,
    "refract.config.ts": configSource({ accessPoints: { safe: { bucket: "raw", function: "fn.ts" } } }),
    "seed/raw/a.txt": TEXT,
  });
  onTestFinished(() => rmSync(dir, { recursive: true }));
  return dir;
}

const RUN = ["run", "fn.ts", "seed/raw/a.txt"];
const bundleIn = (dir) => readFileSync(join(dir, ".refract/build/safe/index.mjs"), "utf8");

test("a function that does not use it needs no client, and carries none", async () => {
  const dir = project("mapLines((line) => line)");
  expect(await refract(dir, RUN, {}, command)).toMatchObject({ status: 0, stdout: TEXT });
  expect(await refract(dir, ["build"], {}, command)).toMatchObject({ status: 0 });
  link(PEER, dir);
  expect(await refract(dir, ["build"], {}, command)).toMatchObject({ status: 0 });
  expect(bundleIn(dir)).not.toMatch(/comprehend/i);
});

test("a function that uses it says what to install", async () => {
  const dir = project("redactPii({ detectors: [comprehend()] })");
  for (const args of [RUN, ["build"]]) {
    const { status, stdout, stderr } = await refract(dir, args, {}, command);
    expect([status, stdout, stderr]).toEqual([1, "", expect.stringContaining(`npm install ${PEER}`)]);
  }
});

test("with the client in the project, the file and the built bundle both redact", async () => {
  const { endpoint } = await startComprehend({ capacity: 1 });
  const dir = project(`redactPii({ detectors: [comprehend({ endpoint: "${endpoint}" })] })`);
  const redacted = "😀 [NAME], born [DATE_TIME], wrote on 4 May 2024.\n";
  link(PEER, dir);
  expect(await refract(dir, RUN, {}, command)).toMatchObject({ status: 0, stdout: redacted });

  const dev = await startDev({ folder: dir, command, args: ["--seed", "seed"] });
  onTestFinished(() => dev.stop());
  rmSync(join(dir, "node_modules"), { recursive: true });
  const { Body } = await s3Client(dev.endpoint).send(new GetObjectCommand({ Bucket: "safe", Key: "a.txt" }));
  expect(await Body.transformToString()).toBe(redacted);
  await expect.poll(dev.output).toMatch(/"NAME":1/);
  expect(dev.output()).not.toContain("López");
});

test("the declarations that users load do not name the client", () => {
  const folder = join(ROOT, "dist/lib/transforms/pii/comprehend");
  const loaded = new Set(["comprehend.d.ts"]);
  for (const file of loaded) {
    const source = readFileSync(join(folder, file), "utf8");
    expect(source).not.toContain(`"${PEER}"`);
    for (const [, name] of source.matchAll(/"\.\/(\w+)\.[jt]s"/g)) loaded.add(`${name}.d.ts`);
  }
  expect(loaded).toContain("options.d.ts");
});
