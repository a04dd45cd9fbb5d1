import { spawnSync } from "node:child_process";
import { packagePath } from "../lib/build/package-files.ts";
import { findConfig } from "../lib/config/load-project.ts";
import { type Manifest, readManifest } from "../lib/deploy/manifest.ts";
import type { RefractProps } from "./props.ts";

/** Runs `refract build` as a command, because a construct's constructor cannot wait for a promise. */
export function buildInto(folder: string, { config, target = "object-lambda" }: RefractProps): Manifest {
  const file = findConfig(config);
  if (!file) throw new Error(`Refract: there is no refract.config.ts in ${process.cwd()}. Give its path as config.`);
  const args = [packagePath("bin", "refract.js"), "build", "--config", file, "--target", target, "--out", folder];
  const { status, signal, stderr, error } = spawnSync(process.execPath, args, {
    stdio: ["ignore", "ignore", "pipe"],
    encoding: "utf8",
  });
  if (error) throw error;
  if (status !== 0) throw new Error(stderr.trim() || `refract build ended with ${signal ?? status}.`);
  process.stderr.write(stderr);
  return readManifest(folder);
}
