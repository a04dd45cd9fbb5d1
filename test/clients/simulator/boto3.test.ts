// Runs each script of this folder against a simulator of its own, which has the empty bucket `data`.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";
import { start } from "../../simulator/harness.ts";
import { run } from "../programs.ts";

const scripts = readdirSync(import.meta.dirname).filter((name) => name.endsWith(".py") && name !== "support.py");

const users = ["test", "guest"].map((name) => ({ name, accessKeyId: name, secretAccessKey: "test", allow: ["*"] }));
const WITH_USERS = ["corners.py", "directory.py", "form.py"];

async function runScript(script, options = {}) {
  const { endpoint } = await start({ dialect: script === "wasabi.py" ? "wasabi" : "aws", ...options });
  await run("python3", ["-B", join(import.meta.dirname, script), endpoint]);
}

test.each(scripts)("boto3 is answered as by S3: %s", { timeout: 120_000 }, (script) => runScript(script));

test.each(WITH_USERS)("boto3's signatures are verified: %s", { timeout: 120_000 }, (script) =>
  runScript(script, { users }),
);
