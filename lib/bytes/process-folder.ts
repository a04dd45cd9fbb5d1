// A process that is killed cannot remove its temporary folders, which may hold outputs. So a later one does.
import { createHash } from "node:crypto";
import { lstatSync, mkdtempSync, readdirSync, readlinkSync, rmSync } from "node:fs";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";

function attempt<T>(act: () => T): T | undefined {
  try {
    return act();
  } catch {
    return undefined;
  }
}

/** Machines and containers may share a temporary folder, and a process id means nothing outside its own. */
function prefixHere(): string {
  const place = `${hostname()} ${attempt(() => readlinkSync("/proc/self/ns/pid"))}`;
  return `refract-v1-${createHash("sha256").update(place).digest("hex").slice(0, 8)}-`;
}

function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}

function removeIfOwn(path: string): void {
  const stats = lstatSync(path);
  if (stats.isDirectory() && stats.uid === (process.getuid?.() ?? stats.uid)) rmSync(path, { recursive: true });
}

/** A new private folder, for the caller to remove. Those of this user's ended processes go first. */
export function makeProcessFolder(): string {
  const prefix = prefixHere();
  const ownName = new RegExp(`^${prefix}(\\d+)-\\w{6}$`);
  for (const name of attempt(() => readdirSync(tmpdir())) ?? []) {
    const pid = ownName.exec(name)?.[1];
    if (pid && hasEnded(Number(pid))) attempt(() => removeIfOwn(join(tmpdir(), name)));
  }
  return mkdtempSync(join(tmpdir(), `${prefix}${process.pid}-`));
}
