import { fileURLToPath } from "node:url";

/** The compiled form of a script in this folder. Tests load the sources, which Node 20 cannot run by itself. */
export function scriptPath(name: "runtime" | "reaper"): string {
  const folder = import.meta.url.endsWith(".ts") ? "../../../dist/lib/simulator/lambda" : ".";
  return fileURLToPath(new URL(`${folder}/${name}.js`, import.meta.url));
}
