import { readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { GetObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, test } from "vitest";
import { type DevServer, startDev } from "../support/dev-server.ts";
import { makeFolder, refract } from "../support/project.ts";

const SOON = { timeout: 30_000, interval: 200 };
const temp = makeFolder();
const suffixFrom = (module: string) => `import { mapLines } from "s3-refract";
  import { suffix } from "${module}";
  export default mapLines((line: string): string => {
    if (line === "bad") throw new Error("my mistake");
    return line + suffix;
  });`;
let dev: DevServer;

async function read(bucket: string, key = "a.txt") {
  const s3 = new S3Client({ endpoint: dev.endpoint, forcePathStyle: true, maxAttempts: 1 });
  return (await s3.send(new GetObjectCommand({ Bucket: bucket, Key: key }))).Body?.transformToString();
}

beforeAll(async () => {
  const over = (name: string) => ({ bucket: "samples", function: `${name}.ts` });
  dev = await startDev({
    config: { accessPoints: { good: over("good"), broken: over("broken") } },
    files: {
      "good.ts": suffixFrom("./suffix.ts"),
      "suffix.ts": 'export const suffix = "!";',
      "broken.ts": suffixFrom("./later.ts"),
      "seed/samples/a.txt": "one\n",
      "seed/samples/bad.txt": "bad\n",
    },
    args: ["--seed", "seed"],
    env: { TMPDIR: temp },
  });
});
afterAll(async () => {
  await dev?.stop();
  rmSync(temp, { recursive: true });
});

test("it prints commands to paste, then the requests", async () => {
  expect(await read("good")).toBe("one!\n");
  await expect.poll(dev.output).toContain(`aws --endpoint-url ${dev.endpoint} s3 cp s3://good/`);
  await expect.poll(dev.output).toMatch(/GET.*good\/a\.txt/);
});

test("a stack trace points to the TypeScript", async () => {
  await expect(read("good", "bad.txt")).rejects.toThrow();
  await expect.poll(dev.output).toContain(`${join(dev.dir, "good.ts")}:4:`);
});

test("a function that fails to build recovers when its missing import appears", async () => {
  expect(dev.output()).toContain('broken failed to build: broken.ts:2:26: Could not resolve "./later.ts"');
  await expect(read("broken")).rejects.toMatchObject({ name: "LambdaRuntimeError" });
  writeFileSync(join(dev.dir, "later.ts"), 'export const suffix = "?";');
  await expect.poll(() => read("broken"), SOON).toBe("one?\n");
});

test("each save by rename of an imported file rebuilds the function", async () => {
  for (const suffix of ["1", "2"]) {
    writeFileSync(join(dev.dir, "suffix.tmp"), `export const suffix = "${suffix}";`);
    renameSync(join(dev.dir, "suffix.tmp"), join(dev.dir, "suffix.ts"));
    await expect.poll(() => read("good"), SOON).toBe(`one${suffix}\n`);
  }
});

test("a port in use is explained", async () => {
  writeFileSync(join(dev.dir, "empty.mjs"), "export default { accessPoints: {} };");
  const args = ["dev", "--config", "empty.mjs", "--data", "other", "--port", new URL(dev.endpoint).port];
  expect(await refract(dev.dir, args)).toMatchObject({ status: 1, stderr: expect.stringContaining("in use") });
});

test("Ctrl-C ends it cleanly and leaves no temporary files", async () => {
  expect(readdirSync(temp)).not.toEqual([]);
  expect(await dev.stop("SIGINT")).toBe(0);
  expect(readdirSync(temp)).toEqual([]);
});
