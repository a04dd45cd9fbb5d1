// Loaded into a command with --import. Prints its CPU time (all threads, in microseconds) and peak memory (KiB).
import { writeSync } from "node:fs";

process.once("exit", () => {
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  writeSync(2, `USED ${userCPUTime + systemCPUTime} ${maxRSS}\n`);
});
