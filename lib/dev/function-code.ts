import type { RunnableCode } from "../lambda/deployment.ts";
import { buildFunction } from "../project/build/build-function.ts";
import { writeBundle } from "../project/build/compile.ts";
import { programOf } from "../project/build/other-languages.ts";
import type { SourceWatch } from "../project/build/source-watch.ts";
import type { Target } from "../project/build/targets.ts";
import { tempFolder } from "../project/build/temp-folder.ts";
import { BuildError } from "../project/build-error.ts";
import { functionEnvironment } from "../project/config/function-environment.ts";
import { functionSecrets } from "../project/config/function-secrets.ts";
import type { AccessPoint } from "../project/config/project.ts";

/** An access point's function, ready to run on this machine. `sources` sees its imports as they are read. */
export async function buildCode(
  accessPoint: AccessPoint,
  target: Target,
  sources?: SourceWatch,
): Promise<RunnableCode> {
  const { name, file, language, packaging, secrets } = accessPoint;
  if (language && target === "function-url") throw new BuildError("A Function URL runs only a transform.");
  if (language)
    return { program: await programOf(language, packaging.folder), secrets: await functionSecrets(accessPoint) };
  const environment = functionEnvironment(accessPoint, undefined, target);
  const bundle = await buildFunction({ file, environment, target, packaging, secrets, observer: sources?.observer() });
  for (const warning of bundle.warnings) console.error(`${name}: warning: ${warning}`);
  const { needs, hasTransform } = bundle;
  const bundlePath = await writeBundle(bundle, tempFolder());
  return { bundlePath, needs, hasTransform, secrets: await functionSecrets(accessPoint) };
}

export function buildOrThrow(accessPoint: AccessPoint, target: Target = "object-lambda"): Promise<RunnableCode> {
  return buildCode(accessPoint, target).catch((error: Error) => {
    throw new BuildError(`${accessPoint.name} failed to build: ${error.message}`);
  });
}
