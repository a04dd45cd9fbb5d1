import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

let root: string | undefined;
let holders = 0;

/** A new folder that only this user can read. It goes when the process exits, or with the last hold. */
export function tempFolder(): string {
  if (root === undefined) {
    root = mkdtempSync(join(tmpdir(), "refract-"));
    process.once("exit", removeAll);
  }
  return mkdtempSync(join(root, "build-"));
}

/** For a process that may never see "exit", such as a test runner's worker. Call the result once, when done. */
export function holdTempFolders(): () => void {
  holders++;
  return (): void => {
    if (--holders === 0) removeAll();
  };
}

function removeAll(): void {
  process.off("exit", removeAll);
  if (root !== undefined) rmSync(root, { recursive: true, force: true });
  root = undefined;
}
