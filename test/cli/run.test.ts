import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { logBytes } from "../support/bytes.ts";
import { COMMAND, makeFolder, refract } from "../support/project.ts";

const log = logBytes(2_000_000);
const dir = makeFolder({
  "app.log.gz": gzipSync(log),
  "cut.gz": gzipSync("hello").subarray(0, 15),
  "a.txt": "one\n",
  "echo.ts": `import { objectLambda } from "s3-refract";
    export const handler = objectLambda({
      name: "echo",
      decide: ({ payload, query, caller }) => [payload, query.a, caller.name].join(),
      open: (_, { variant }) => ({ async *body() { console.log("noise"); yield Buffer.from(variant); } }),
    });`,
  "throws.ts": `import { mapLines } from "s3-refract";
    export default mapLines((line: string): string => {
      throw new Error("my mistake");
    });`,
  "plain.js": "exports.handler = async () => ({});",
});
afterAll(() => rmSync(dir, { recursive: true }));

test("a shipped function writes to stdout", async () => {
  const { status, stdout, stderr } = await refract(dir, ["run", "decompress", "app.log.gz"]);
  expect([status, stderr, stdout === log.toString()]).toEqual([0, "", true]);
});

test("the flags reach the transform, and its logging stays out of the output", async () => {
  const result = await refract(dir, [
    "run",
    "echo.ts",
    "a.txt",
    "--payload",
    "p",
    "--query",
    "a=b=c",
    "--caller",
    "kim",
  ]);
  expect(result).toEqual({ status: 0, stdout: "p,b=c,kim", stderr: "noise\n" });
});

test("a reader that leaves is no error", async () => {
  const child = spawn(process.execPath, [COMMAND, "run", "decompress", "app.log.gz"], { cwd: dir });
  child.stdout.once("data", () => child.stdout.destroy());
  expect(await Promise.all([text(child.stderr), once(child, "exit")])).toEqual(["", [0, null]]);
});

test.each([
  ["run decompress cut.gz", 1, /^InvalidCompressedData: .*truncated.*\n$/],
  ["run throws.ts a.txt", 1, /my mistake\n.*throws\.ts:3:/],
  ["run plain.js a.txt", 1, /exports only a handler/],
  ["run decompres a.txt", 1, /did you mean "decompress"/],
  ["run decompress nothing", 1, /There is no file nothing/],
  ["run decompress", 2, /Missing FILE/],
  ["biuld", 2, /did you mean "build"/],
  ["build --ot x", 2, /did you mean "--out"/],
  ["build --target x", 2, /--target must be object-lambda/],
  ["dev --port http", 2, /--port must be a number/],
])("refract %s exits with %i", async (line, status, message) => {
  expect(await refract(dir, line.split(" "))).toEqual({ status, stdout: "", stderr: expect.stringMatching(message) });
});

test.each([
  ["--version", /^\d+\.\d+\.\d+/],
  ["--help", /run FUNCTION FILE/],
  ["dev --help", /--seed DIR/],
])("refract %s answers", async (line, output) => {
  expect(await refract(dir, line.split(" "))).toMatchObject({ status: 0, stdout: expect.stringMatching(output) });
});
