import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { afterAll } from "vitest";
import { ALLOWED_FEATURES, TRANSFORMED_ACTIONS } from "../../../lib/s3/access-point.ts";

export function scratchDir() {
  const dir = mkdtempSync(join(tmpdir(), "refract-test-"));
  afterAll(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

export async function bundlePlainHandler(dir: string) {
  const bundlePath = join(dir, "index.mjs");
  await build({
    entryPoints: [fileURLToPath(new URL("plain-handler.ts", import.meta.url))],
    outfile: bundlePath,
    bundle: true,
    platform: "node",
    format: "esm",
    sourcemap: true,
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
  });
  return { bundlePath };
}

export const accessPoint = (name, code, settings = {}) => ({
  name,
  bucket: "source",
  payload: "",
  actions: TRANSFORMED_ACTIONS,
  allowedFeatures: ALLOWED_FEATURES,
  memoryMiB: 512,
  timeoutSeconds: 60,
  environment: {},
  code,
  ...settings,
});

export function isRunning(pid: number) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
