import { join } from "node:path";
import { writeArtifact } from "../build/artifact.ts";
import { BuildError } from "../build/build-error.ts";
import { buildFunction } from "../build/build-function.ts";
import { targets } from "../build/targets.ts";
import { functionEnvironment } from "../config/function-environment.ts";
import { findConfig, loadProject } from "../config/load-project.ts";
import { parseArguments, UsageError } from "./arguments.ts";

export async function run(args: string[]): Promise<number> {
  const { values } = parseArguments(args, {
    config: { type: "string" },
    out: { type: "string" },
    target: { type: "string" },
  });
  const { out = join(".refract", "build"), target: targetName = "object-lambda" } = values;
  const target = targets().find((name) => name === targetName);
  if (!target) throw new UsageError(`--target must be ${targets().join(" or ")}, not "${targetName}"`);
  const project = await loadProject(findConfig(values.config));
  let status = 0;
  for (const accessPoint of project.accessPoints) {
    const { name, file } = accessPoint;
    const environment = functionEnvironment(accessPoint);
    try {
      const bundle = await buildFunction({ file, environment, target });
      const { bundlePath, bundleBytes, zipPath, zipBytes } = await writeArtifact(
        bundle,
        join(out, name),
        project.folder,
      );
      console.log(`${bundlePath}  ${kibibytes(bundleBytes)}\n${zipPath}  ${kibibytes(zipBytes)}`);
    } catch (error) {
      if (!(error instanceof BuildError)) throw error;
      console.error(`refract: ${name} failed to build: ${error.message}`);
      status = 1;
    }
  }
  return status;
}

function kibibytes(bytes: number): string {
  return `${(bytes / 1024).toFixed(1)} KiB`;
}
