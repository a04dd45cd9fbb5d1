import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

let root: string | undefined;

/** A new folder that only this user can read. It goes when the process exits. */
export function tempFolder(): string {
  if (root === undefined) {
    const created = mkdtempSync(join(tmpdir(), "refract-"));
    process.once("exit", () => rmSync(created, { recursive: true, force: true }));
    root = created;
  }
  return mkdtempSync(join(root, "build-"));
}
