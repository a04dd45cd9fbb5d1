// A program. Reads `+pid` and `-pid` lines; when its input ends, the parent is gone and it kills those still listed.
import { createInterface } from "node:readline";

const running = new Set<number>();
for await (const line of createInterface({ input: process.stdin })) {
  const pid = Number(line.slice(1));
  if (line.startsWith("+")) running.add(pid);
  else running.delete(pid);
}
for (const pid of running) {
  try {
    process.kill(pid, "SIGKILL");
  } catch {
    // It noticed by itself.
  }
}
