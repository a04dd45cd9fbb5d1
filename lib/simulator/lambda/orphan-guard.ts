import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { scriptPath } from "./script-path.ts";

let reaperInput: Socket | undefined;

function startReaper(): Socket {
  // Detached, so that it outlives a Ctrl-C. It ends when this process does.
  const reaper = spawn(process.execPath, [scriptPath("reaper")], {
    stdio: ["pipe", "ignore", "ignore"],
    env: {},
    detached: true,
    windowsHide: true,
  });
  const forget = (): void => {
    reaperInput = undefined;
  };
  reaper.on("error", forget).on("exit", forget).unref();
  return (reaper.stdin as Socket).on("error", forget).unref();
}

/**
 * Makes a child die with this process, even after `kill -9`. A spinning child cannot notice that by itself, and a
 * watchdog thread inside it would count against its memory, so one outside process watches for all.
 */
export function killWhenOrphaned(child: ChildProcess): void {
  if (child.pid === undefined) return;
  reaperInput ??= startReaper();
  reaperInput.write(`+${child.pid}\n`);
  child.once("exit", () => reaperInput?.write(`-${child.pid}\n`));
}
