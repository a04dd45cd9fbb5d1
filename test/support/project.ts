import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const COMMAND = join(ROOT, "bin/refract.js");

export type Files = Record<string, string | Uint8Array>;

/** A new temporary folder holding these files. The caller removes it. */
export function makeFolder(files: Files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "refract-test-")));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
  return dir;
}

export const configSource = (config: object) => `export default ${JSON.stringify(config)};`;

/** Runs the real command to its end. */
export function refract(cwd: string, args: string[], env: Record<string, string> = {}, command = COMMAND) {
  return new Promise<{ status: unknown; stdout: string; stderr: string }>((resolve) => {
    const options = { cwd, env: { ...process.env, ...env }, maxBuffer: 2 ** 26 };
    execFile(process.execPath, [command, ...args], options, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}
