import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { makeProcessFolder } from "../../bytes/process-folder.ts";

let root: string | undefined;
let holders = 0;

/** A new folder that only this user can read. It goes when the process exits, or with the last hold. */
export function tempFolder(): string {
  if (root === undefined) {
    root = makeProcessFolder();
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
