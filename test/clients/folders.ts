import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { sha256 } from "../support/bytes.ts";
import { type Files, makeFolder } from "../support/project.ts";

/** The SHA-256 of each file in a folder, by name. */
export function hashesIn(folder: string) {
  return Object.fromEntries(readdirSync(folder).map((file) => [file, sha256(readFileSync(join(folder, file)))]));
}

/** A folder that lives as long as the test. */
export function testFolder(files?: Files) {
  const dir = makeFolder(files);
  onTestFinished(() => rmSync(dir, { recursive: true }));
  return dir;
}
