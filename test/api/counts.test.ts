import { rmSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { Trace } from "../../lib/core/request.ts";
import { mapLines, pipe, S3Error } from "../../lib/index.ts";
import { runTransform } from "../../lib/testing/index.ts";
import { startOrigin } from "../core/harness.ts";
import { makeFolder, refract } from "../support/project.ts";

const countLines = () =>
  mapLines((line, { count }) => {
    if (line === "stop") throw new S3Error("AccessDenied", "Stopped.");
    if (line) count(line);
    return line;
  });

test("a later stage's peek counts nothing twice", async () => {
  const peeks = { name: "peeks", open: async (input) => (await input.peek(2)) && input };
  const { counts } = await runTransform(pipe(countLines(), peeks), "a\nb\na\n", { chunkSize: 2 });
  expect(counts).toEqual({ a: 2, b: 1 });
});

test("names are bounded in number and length, and no count is lost", async () => {
  const lines = ["x".repeat(500), ...Array.from({ length: 149 }, (_, index) => `n${index}`)];
  const { counts } = await runTransform(countLines(), lines.join("\n"));
  expect(Object.keys(counts)).toHaveLength(101);
  expect(counts).toMatchObject({ ["x".repeat(64)]: 1, "(other)": 50 });
});

test("counts go to the request that started the run, refused or not", async () => {
  const { put, instance } = await startOrigin();
  await Promise.all([put("whole", "a\nb\na\n"), put("none", "\n"), put("refused", "c\nstop\n")]);
  const core = instance(countLines());
  const counted = [];
  for (const key of ["whole", "whole", "none", "refused"]) {
    const trace = new Trace();
    await core.get(key, { trace }).catch(({ code }) => expect([key, code]).toEqual(["refused", "AccessDenied"]));
    counted.push(Object.fromEntries(trace.counts.entries()));
  }
  expect(counted).toEqual([{ a: 2, b: 1 }, {}, {}, { c: 1 }]);
});

test.each([
  ["PHONE\nEMAIL\nPHONE\n", 0, "Found  Count\nPHONE      2\nEMAIL      1\n"],
  ["\n", 0, "Nothing was found.\n"],
  ["SSN\nstop\n", 1, "AccessDenied: Stopped.\nFound  Count\nSSN        1\n"],
])("refract run --report on %j", async (content, status, stderr) => {
  const dir = makeFolder({
    "a.txt": content,
    "count.ts": `import { Trace } from "../../lib/core/request.ts";
import { mapLines, S3Error } from "s3-refract"; export default mapLines((line, { count }) => {
      if (line === "stop") throw new S3Error("AccessDenied", "Stopped.");
      if (line) count(line);
      return line;
    });`,
  });
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const result = await refract(dir, ["run", "count.ts", "a.txt", "--report"]);
  expect(result).toEqual({ status, stdout: status === 0 ? content : "", stderr });
});
