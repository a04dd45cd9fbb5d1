import { pathToFileURL } from "node:url";
import type { AnyTransform } from "../../api/transform.ts";
import { BuildError } from "../build-error.ts";
import { EXPORT_RULE, importFunction } from "./function-exports.ts";
import { compileLocally, requireFunctionFile, shownPath } from "./local-module.ts";
import { userStack } from "./user-stack.ts";

/** Compiles a function's file and imports it into this process. */
export async function loadTransform(file: string): Promise<AnyTransform> {
  requireFunctionFile(file);
  const { path, isCommonJs } = await compileLocally(file);
  const { handler, transform } = await importFunction(pathToFileURL(path).href, isCommonJs).catch((error: unknown) => {
    throw new BuildError(`The function failed to load: ${userStack(error)}`);
  });
  if (transform) return transform;
  const reason = handler ? "exports only a handler, which needs real events: serve it with refract dev" : EXPORT_RULE;
  throw new BuildError(`${shownPath(file)} ${reason}.`);
}
