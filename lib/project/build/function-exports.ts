import type { AnyTransform } from "../../api/transform.ts";

export interface FunctionExports {
  handler: unknown;
  /** The default export, or the transform inside a handler that `objectLambda` made. */
  transform: AnyTransform | undefined;
}

export const EXPORT_RULE = "must export a transform as its default, or a function named handler";

/** Imports a function file that `compileLocally` made. */
export async function importFunction(url: string, isCommonJs: boolean): Promise<FunctionExports> {
  const namespace = await import(url);
  const exported = isCommonJs ? namespace.default : namespace;
  const candidates = exported?.handler ? [exported.handler.transform, exported.default] : [exported?.default, exported];
  return { handler: exported?.handler, transform: candidates.find(isTransform) };
}

function isTransform(value: unknown): value is AnyTransform {
  return typeof value === "object" && value !== null && "name" in value && typeof value.name === "string";
}
