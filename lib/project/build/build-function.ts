import { createHash } from "node:crypto";
import type { Plugin } from "esbuild";
import { BUCKET_VARIABLE, PAYLOAD_VARIABLE } from "../../hosts/function-url/variables.ts";
import { CALLBACK_WARNING } from "../../lambda/runtime/call-handler.ts";
import { BuildError } from "../build-error.ts";
import { declaresCallback } from "./callback-handler.ts";
import { type Bundle, compile } from "./compile.ts";
import { bundleComprehend } from "./comprehend-peer.ts";
import { EXPORT_RULE } from "./function-exports.ts";
import { compileLocally, type LocalModule, requireFunctionFile, shownPath } from "./local-module.ts";
import { leaveOutUndeclared } from "./optional-parts.ts";
import { type Findings, probe } from "./probe.ts";
import { entryOptions, type Target } from "./targets.ts";

// As long as the hash that replaces it, so that the source map stays true.
const FINGERPRINT_PLACEHOLDER = "refract-fingerprint-placeholder".padEnd(64, "_");

export interface BuildRequest {
  file: string;
  environment?: Readonly<Record<string, string>> | undefined;
  target?: Target | undefined;
  /** Sees the function's own sources as they are read, even if the build then fails. */
  observer?: Plugin | undefined;
}

/** The deployable bundle of one function. The same sources give the same bytes, wherever they lie. */
export async function buildFunction(
  request: BuildRequest,
): Promise<Bundle & { needs: string[]; hasTransform: boolean; warnings: string[] }> {
  const { file, environment = {}, target = "object-lambda", observer } = request;
  requireFunctionFile(file);
  const module = await compileLocally(file, { plugins: observer ? [observer] : [] });
  const { needs, hasHandler, hasTransform } = await examine(module, environment);
  if (!hasHandler && !hasTransform) throw new BuildError(`${shownPath(file)} ${EXPORT_RULE}.`);
  if (target === "function-url" && !hasTransform)
    throw new BuildError(
      `${shownPath(file)} exports only an Object Lambda handler, which a Function URL cannot run. ` +
        "Export a transform as its default, or objectLambda(transform) as its handler.",
    );
  // The gateway runs a plain handler as Lambda would.
  const host = target === "gateway" && !hasTransform ? "object-lambda" : target;
  const entry = entryOptions(file, hasHandler ? "handler" : "transform", host);
  const builtFor = Object.fromEntries([BUCKET_VARIABLE, PAYLOAD_VARIABLE].map((name) => [name, environment[name]]));
  const { code, map } = await compile({
    ...entry,
    minify: true,
    define: {
      REFRACT_FINGERPRINT: JSON.stringify(FINGERPRINT_PLACEHOLDER),
      ...(target === "function-url" && { REFRACT_BUILT_FOR: JSON.stringify(builtFor) }),
    },
    plugins: [...entry.plugins, leaveOutUndeclared(needs), bundleComprehend(file, needs)],
  });
  const fingerprint = createHash("sha256").update(code).digest("hex");
  const warnings = !hasTransform && (await declaresCallback(file)) ? [CALLBACK_WARNING] : [];
  return { code: code.replaceAll(FINGERPRINT_PLACEHOLDER, fingerprint), map, needs, hasTransform, warnings };
}

/** A handler written without Refract is never run by the build: it may need AWS just to load. */
function examine(module: LocalModule, environment: Readonly<Record<string, string>>): Findings | Promise<Findings> {
  const namesHandler = module.isCommonJs
    ? /\bexports\s*(\.handler\b|\[["']handler["']\]|=\s*\{[\s\S]*\bhandler\b)/.test(module.code)
    : module.exports.includes("handler");
  if (namesHandler && !module.usesLibrary) return { needs: [], hasHandler: true, hasTransform: false };
  return probe(module, environment);
}
