import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import type { Conversion, Way } from "./convert.ts";
import { sha256 } from "./hash.ts";
import { OFFLINE_ENV } from "./servers.ts";

export type Command = readonly [program: string, ...args: string[]];

export const USAGE_PROBE: string = new URL("usage-probe.js", import.meta.url).href;

/** The path of a built program in bench/baselines. */
export function baseline(name: string): string {
  return fileURLToPath(new URL(`../baselines/${name}.js`, import.meta.url));
}

/** Gives the command's stderr. Without `read`, its stdout is the null device. */
export async function runCommand(
  [program, ...args]: Command,
  read?: (output: Readable) => Promise<void>,
): Promise<string> {
  const child = spawn(program, args, { env: OFFLINE_ENV, stdio: ["ignore", read ? "pipe" : "ignore", "pipe"] });
  const closed = once(child, "close").catch((error) => {
    throw error.code === "ENOENT" ? new Error(`${program} is not installed.`) : error;
  });
  const [[status], stderr] = await Promise.all([
    closed,
    text(child.stderr as Readable),
    read?.(child.stdout as Readable),
  ]);
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed:\n${stderr}`);
  return stderr;
}

/** Wall time, from the start of the process to its end. */
export async function commandMs(command: Command): Promise<number> {
  const started = performance.now();
  await runCommand(command);
  return performance.now() - started;
}

/** Gives the command's stderr. */
export async function verifyCommand(command: Command, expectedSha256: string): Promise<string> {
  let actual = "";
  const stderr = await runCommand(command, async (output) => {
    actual = await sha256(output);
  });
  if (actual !== expectedSha256) throw new Error(`${command.join(" ")} printed the wrong bytes.`);
  return stderr;
}

/** Runs convert.ts in a process of its own. */
export async function convert(way: Way, file: string): Promise<Conversion> {
  let printed = "";
  await runCommand(
    [process.execPath, fileURLToPath(new URL("convert.js", import.meta.url)), way, file],
    async (output) => {
      printed = await text(output);
    },
  );
  return JSON.parse(printed);
}
