import type { Plugin } from "esbuild";
import { buildFunction } from "../build/build-function.ts";
import { writeBundle } from "../build/compile.ts";
import { tempFolder } from "../build/temp-folder.ts";
import { functionEnvironment } from "../config/function-environment.ts";
import type { AccessPoint } from "../config/project.ts";
import type { FunctionCode, SimulatedAccessPoint } from "../simulator/options.ts";

/** Builds an access point's function for the simulator. `observer` sees its sources as they are read. */
export async function buildCode(accessPoint: AccessPoint, observer?: Plugin): Promise<FunctionCode> {
  const environment = functionEnvironment(accessPoint);
  const bundle = await buildFunction({ file: accessPoint.file, environment, observer });
  for (const warning of bundle.warnings) console.error(`${accessPoint.name}: warning: ${warning}`);
  return { bundlePath: await writeBundle(bundle, tempFolder()), needs: bundle.needs };
}

/** The same for its Function URL. A failure becomes the function's code, so it costs only that URL's requests. */
export async function buildForUrl(
  accessPoint: AccessPoint,
): Promise<Pick<SimulatedAccessPoint, "code" | "environment">> {
  try {
    const environment = functionEnvironment(accessPoint, undefined, "function-url");
    const bundle = await buildFunction({ file: accessPoint.file, environment, target: "function-url" });
    return { environment, code: { bundlePath: await writeBundle(bundle, tempFolder()), needs: bundle.needs } };
  } catch (error) {
    return { environment: {}, code: { buildError: error instanceof Error ? error.message : String(error) } };
  }
}
