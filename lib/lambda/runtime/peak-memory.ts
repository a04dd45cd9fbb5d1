import { existsSync, readFileSync } from "node:fs";

const STATUS = "/proc/self/status";

/** The most that this process has had resident. On Linux `maxRSS` will not do: it starts at the size of the parent. */
export function peakRssKiB(): number {
  const status = existsSync(STATUS) ? readFileSync(STATUS, "latin1") : "";
  return Number(/^VmHWM:\s*(\d+)/m.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}
