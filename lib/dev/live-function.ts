import type { FunctionCode } from "../lambda/deployment.ts";
import { SourceWatch } from "../project/build/source-watch.ts";
import type { AccessPoint } from "../project/config/project.ts";
import { buildCode } from "./serve-project.ts";

export interface LiveFunction {
  accessPoint: AccessPoint;
  code: FunctionCode;
  sources: SourceWatch;
}

/** A failure is printed, and becomes the function's code: it costs only that access point's requests. */
export async function buildLive(accessPoint: AccessPoint): Promise<LiveFunction> {
  const sources = new SourceWatch(accessPoint.file);
  try {
    return { accessPoint, sources, code: await buildCode(accessPoint, sources.observer()) };
  } catch (error) {
    const buildError = error instanceof Error ? error.message : String(error);
    console.error(`${accessPoint.name} failed to build: ${buildError}`);
    sources.includeMissingImports();
    return { accessPoint, sources, code: { buildError } };
  }
}

export async function rebuildOnChange(
  first: LiveFunction,
  replace: (code: FunctionCode) => Promise<void>,
): Promise<never> {
  for (let live = first; ; ) {
    await live.sources.changed();
    live = await buildLive(live.accessPoint);
    await replace(live.code);
    if ("bundlePath" in live.code) console.log(`Rebuilt ${live.accessPoint.name}`);
  }
}
