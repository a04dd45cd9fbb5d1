import { buildFunction } from "../build/build-function.ts";
import { writeBundle } from "../build/compile.ts";
import { SourceWatch } from "../build/source-watch.ts";
import { tempFolder } from "../build/temp-folder.ts";
import { functionEnvironment } from "../config/function-environment.ts";
import type { AccessPoint } from "../config/project.ts";
import type { FunctionCode } from "../simulator/options.ts";

export interface LiveFunction {
  accessPoint: AccessPoint;
  code: FunctionCode;
  sources: SourceWatch;
}

/** A failure is printed, and becomes the function's code: it costs only that access point's requests. */
export async function buildLive(accessPoint: AccessPoint): Promise<LiveFunction> {
  const { name, file } = accessPoint;
  const environment = functionEnvironment(accessPoint);
  const sources = new SourceWatch(file);
  try {
    const bundle = await buildFunction({ file, environment, observer: sources.observer() });
    return { accessPoint, sources, code: { bundlePath: await writeBundle(bundle, tempFolder()) } };
  } catch (error) {
    const buildError = error instanceof Error ? error.message : String(error);
    console.error(`${name} failed to build: ${buildError}`);
    sources.includeMissingImports();
    return { accessPoint, sources, code: { buildError } };
  }
}

export async function rebuildOnChange(first: LiveFunction, replace: (code: FunctionCode) => void): Promise<never> {
  for (let live = first; ; ) {
    await live.sources.changed();
    live = await buildLive(live.accessPoint);
    replace(live.code);
    if ("bundlePath" in live.code) console.log(`Rebuilt ${live.accessPoint.name}`);
  }
}
