import { execFileSync } from "node:child_process";

// The command and the bundles use dist/, so it must match the source under test.
export default function buildFirst() {
  execFileSync(process.execPath, ["scripts/build.mjs"], { stdio: "inherit" });
}
