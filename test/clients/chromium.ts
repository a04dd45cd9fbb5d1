import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";

const OFFLINE = [
  "--disable-background-networking",
  "--disable-sync",
  "--disable-component-update",
  "--disable-domain-reliability",
  "--no-pings",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
];

/** Starts the system's Chromium, which can then find no host but loopback. */
export function launchChromium() {
  const executablePath = execFileSync("sh", ["-c", "command -v chromium || true"], { encoding: "utf8" }).trim();
  if (!executablePath) throw new Error("chromium is not installed. Run .ci/install-tools.");
  return chromium.launch({ executablePath, args: OFFLINE });
}
