// Builds dist/: runs each generator in scripts/generate/, then compiles the library, the inspector's page and the shipped functions.
import { spawnSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const generators = new URL("generate/", import.meta.url);
for (const name of readdirSync(generators).sort()) await import(new URL(name, generators));

const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
const { status } = spawnSync(
  process.execPath,
  [join(typescript, "bin/tsc"), "-p", "tsconfig.build.json", "--noCheck"],
  {
    cwd: new URL("..", import.meta.url),
    stdio: ["ignore", 2, 2],
  },
);
if (status !== 0) process.exit(status ?? 1);

await import("./build-inspector-page.mjs");

// Keeps esbuild from applying this checkout's tsconfig, so a bundle is the same as one from the installed package.
writeFileSync(new URL("../dist/tsconfig.json", import.meta.url), "{}\n");

await import("./build-shipped-functions.mjs");
