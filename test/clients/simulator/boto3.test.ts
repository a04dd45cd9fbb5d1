// Runs each script of this folder against a simulator of its own, which has the empty bucket `data`.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";
import { start } from "../../simulator/harness.ts";
import { run } from "../programs.ts";

const scripts = readdirSync(import.meta.dirname).filter((name) => name.endsWith(".py") && name !== "support.py");

test.each(scripts)("boto3 is answered as by S3: %s", { timeout: 120_000 }, async (script) => {
  const { endpoint } = await start({ dialect: script === "wasabi.py" ? "wasabi" : "aws" });
  await run("python3", ["-B", join(import.meta.dirname, script), endpoint]);
});
