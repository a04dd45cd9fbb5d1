// The same input gives the same bytes on one core and on all. It needs `taskset`.
import { execFile } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, expect, test } from "vitest";
import { logChunks, MiB } from "../../bench/support/logs.ts";
import { orderChunks, syslogChunks } from "../../bench/support/text-logs.ts";
import { sha256 } from "../support/bytes.ts";
import { makeFolder } from "../support/project.ts";

const whole = (chunks) => Buffer.concat([...chunks]);
/** Enough for the search for PII to get a helper. */
const SIZE = 26 * MiB;
const logs = whole(logChunks(SIZE));
const notes = String(whole(orderChunks(SIZE)))
  .replace(/is_gift$/m, "note")
  .replace(/true$/gm, '"Please, write to Ann Lee at ann@example.org"');
const dir = makeFolder({ "a.jsonl": logs, "b.jsonl": logs, "a.log": whole(syslogChunks(SIZE)), "a.csv": notes });
afterAll(() => rmSync(dir, { recursive: true }));

async function output(...command: string[]) {
  const { stdout } = await promisify(execFile)(command[0], command.slice(1), {
    encoding: "buffer",
    maxBuffer: 64 * MiB,
  });
  return stdout;
}
const refract = (name: string, file: string) => [process.execPath, "bin/refract.js", "run", name, join(dir, file)];

test.each(["a.jsonl", "a.log", "a.csv"])("redacting %s", async (file) => {
  const command = refract("redact-pii", file);
  const [alone, helped] = await Promise.all([output("taskset", "-c", "0", ...command), output(...command)]);
  expect(alone.includes("[NAME]")).toBe(true);
  expect(sha256(helped)).toBe(sha256(alone));
});

test("decoding bzip2", async () => {
  await output("bzip2", "-2", join(dir, "b.jsonl"));
  for (const limit of [[], ["taskset", "-c", "0"]])
    expect(sha256(await output(...limit, ...refract("decompress", "b.jsonl.bz2")))).toBe(sha256(logs));
});
