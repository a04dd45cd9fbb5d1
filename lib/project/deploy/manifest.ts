// What `refract build` made, for the template and the CDK construct.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { DeployTarget } from "../../lambda/role.ts";
import type { AccessPoint } from "../config/project.ts";

export const MANIFEST_FILE = "manifest.json";
export const MANIFEST_VERSION = 1;

/** `environment` is the user's own: `functionEnvironment` adds the settings to it. */
export interface BuiltAccessPoint extends Omit<AccessPoint, "file" | "language" | "packaging"> {
  needs: string[];
  /** With `settings.cache` of `"shared"`, the deployment makes a bucket in place of the one named here. */
  cacheBucket?: { bucket: string; prefix: string } | undefined;
  /** The bundle's folder and its ZIP file, relative to the manifest. */
  folder: string;
  zip: string;
}

export interface Manifest {
  version: typeof MANIFEST_VERSION;
  target: DeployTarget;
  accessPoints: BuiltAccessPoint[];
}

export function readManifest(buildFolder: string): Manifest {
  const path = join(buildFolder, MANIFEST_FILE);
  const manifest: Manifest = JSON.parse(readFileSync(path, "utf8"));
  if (manifest.version === MANIFEST_VERSION) return manifest;
  throw new Error(`${path} has version ${manifest.version}, not ${MANIFEST_VERSION}. Run refract build again.`);
}
