import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { declaresCallback } from "../../../lib/project/build/callback-handler.ts";
import { startDev } from "../../support/dev-server.ts";
import { configSource, makeFolder, refract } from "../../support/project.ts";
import { s3Client } from "../../support/s3-client.ts";

function folderWith(files) {
  const dir = makeFolder(files);
  onTestFinished(() => rmSync(dir, { recursive: true }));
  return dir;
}

test.each([
  [
    true,
    "f.ts",
    "export const handler = (event: { a: 1 }, context: unknown, callback: () => void): void => callback();",
  ],
  [true, "f.mjs", "export async function handler({ a, b: { c } }, _context, done) {}"],
  [true, "f.mjs", "function main(a, b, c) {} export { main as handler };"],
  [true, "f.cjs", "exports.handler = function (event, context, callback) {};"],
  [true, "f.cjs", "const run = (a, b, c) => {}; module.exports = { handler: run };"],
  [
    false,
    "f.mjs",
    "const help = (a, b, c) => {}; export const handler = async (event, context) => help(event, context, 1);",
  ],
  [false, "f.mjs", "export const handler = async (event, context, extra = 1) => {};"],
])("a callback is %s of %s: %s", async (expected, name, code) => {
  expect(await declaresCallback(join(folderWith({ [name]: code }), name))).toBe(expected);
});

test("build and dev say that Lambda would refuse it, also where a wrapper hides it", async () => {
  const folder = folderWith({
    "refract.config.ts": configSource({
      accessPoints: {
        old: { bucket: "data", function: "old.mjs" },
        wrapped: { bucket: "data", function: "wrapped.mjs" },
      },
    }),
    "old.mjs": "export const handler = (event, context, callback) => callback();",
    "wrapped.mjs": "const wrap = () => (a, b, done) => done(); export const handler = wrap();",
  });
  expect(await refract(folder, ["build"])).toMatchObject({ status: 0, stderr: expect.stringContaining("nodejs24.x") });
  const dev = await startDev({ folder });
  onTestFinished(() => dev.stop());
  await expect.poll(dev.output).toMatch(/old: warning: .*nodejs24\.x/);
  await expect(s3Client(dev.endpoint).getObject({ Bucket: "wrapped", Key: "k" })).rejects.toThrow();
  await expect.poll(dev.output).toMatch(/\[wrapped\] Warning: .*nodejs24\.x/);
});
