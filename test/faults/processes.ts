// Linux only.
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { unlessGone } from "./rig.ts";

export function childrenOf(parent: number) {
  const parentOf = (pid) => /\) \S (\d+)/.exec(unlessGone(() => readFileSync(`/proc/${pid}/stat`, "utf8")) ?? "")?.[1];
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name) && parentOf(name) === String(parent))
    .map(Number);
}

/** Network sockets and files. Pipes and the like are left out: they come and go with a pool's threads and processes. */
export function handlesOf(pids: number[]) {
  const targets = pids.flatMap((pid) =>
    (unlessGone(() => readdirSync(`/proc/${pid}/fd`)) ?? []).map(
      (fd) => unlessGone(() => readlinkSync(`/proc/${pid}/fd/${fd}`)) ?? "",
    ),
  );
  const lines = readFileSync("/proc/net/unix", "utf8").split("\n");
  const pipes = new Set(lines.map((line) => `socket:[${line.split(/ +/)[6]}]`));
  return {
    sockets: targets.filter((target) => target.startsWith("socket:") && !pipes.has(target)).length,
    files: targets.filter((target) => /^\/(?!dev\/)/.test(target)).length,
  };
}
