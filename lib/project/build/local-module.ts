import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { BuildOptions, Plugin } from "esbuild";
import { didYouMean } from "../../api/options.ts";
import { BuildError } from "../build-error.ts";
import { compile, writeBundle } from "./compile.ts";
import { linkComprehend } from "./comprehend-peer.ts";
import { libraryModule, packagePath, shippedFunctions } from "./package-files.ts";
import { tempFolder } from "./temp-folder.ts";

/** A user's file, compiled quickly so that this machine can import it. It is not for deployment. */
export interface LocalModule {
  path: string;
  code: string;
  /** For CommonJS, only `default`: the real names are known only once it has run. */
  exports: string[];
  isCommonJs: boolean;
  usesLibrary: boolean;
}

export async function compileLocally(file: string, options: BuildOptions = {}): Promise<LocalModule> {
  const plugins = [...(options.plugins ?? []), sharedModules(), linkComprehend(file)];
  const bundle = await compile({ ...options, entryPoints: [file], plugins });
  const { inputs, outputs } = bundle.metafile;
  const output = Object.values(outputs).find(({ entryPoint }) => entryPoint !== undefined);
  const library = packagePath(libraryModule("index"));
  return {
    path: await writeBundle(bundle, tempFolder()),
    code: bundle.code,
    exports: output?.exports ?? [],
    isCommonJs: inputs[output?.entryPoint ?? ""]?.format === "cjs",
    usesLibrary: Object.keys(inputs).some((input) => resolve(input) === library),
  };
}

export function requireFunctionFile(file: string): void {
  if (statSync(file, { throwIfNoEntry: false })?.isFile()) return;
  const shipped = shippedFunctions();
  const hint = didYouMean(basename(file), shipped);
  throw new BuildError(
    `There is no function file ${shownPath(file)}${hint}. Shipped functions: ${shipped.join(", ")}.`,
  );
}

/** A path as the user would type it. */
export function shownPath(file: string): string {
  const path = relative(process.cwd(), file);
  return path.startsWith("..") ? file : path;
}

/** Leaves out the SDK, which takes most of a build's time, and the list of needs, which the loader reads too. */
function sharedModules(): Plugin {
  return {
    name: "shared-modules",
    setup(plugin): void {
      const needs = packagePath(libraryModule("needs"));
      plugin.onResolve({ filter: /\/needs\.js$/ }, ({ path, resolveDir }) =>
        resolve(resolveDir, path) === needs ? { path: pathToFileURL(needs).href, external: true } : undefined,
      );
      plugin.onResolve({ filter: /^@aws-sdk\/client-s3$/ }, ({ path, importer, kind }) => {
        const found = createRequire(import.meta.url).resolve(path, { paths: [dirname(importer), packagePath()] });
        return {
          path: kind === "require-call" ? found : pathToFileURL(found).href,
          external: true,
          sideEffects: false,
        };
      });
    },
  };
}
