// Loaded into a command with --import. Prints its CPU time (all threads, in microseconds) and peak memory (KiB).
import { writeSync } from "node:fs";
import { peakRssKiB } from "../../lib/lambda/runtime/peak-memory.ts";

process.once("exit", () => {
  const { userCPUTime, systemCPUTime } = process.resourceUsage();
  writeSync(2, `USED ${userCPUTime + systemCPUTime} ${peakRssKiB()}\n`);
});
