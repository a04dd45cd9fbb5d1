// esbuild parses all that `s3-refract` exports before it shakes out what a function does not use, and that would take
// most of a build's time. So these plugins give it an index whose other modules lie outside the build.
import { readFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Metafile, Plugin } from "esbuild";
import { libraryModule, packagePath } from "./package-files.ts";

const OUTSIDE = "refract-outside:";

/** `staysInside` gets the URL of each module that the index exports from. */
function indexWith(staysInside: (url: string) => boolean): Plugin {
  const index = packagePath(libraryModule("index"));
  function moved(clause: string, specifier: string): string {
    const url = pathToFileURL(resolve(dirname(index), specifier)).href;
    return staysInside(url) ? clause : `from ${JSON.stringify(OUTSIDE + url)}`;
  }
  return {
    name: "library-index",
    setup(plugin): void {
      plugin.onLoad({ filter: /[\\/]dist[\\/]lib[\\/]index\.js$/ }, async ({ path }) =>
        path === index ? { contents: (await readFile(path, "utf8")).replace(/from "(\.[^"]+)"/g, moved) } : undefined,
      );
      plugin.onResolve({ filter: new RegExp(`^${OUTSIDE}`) }, ({ path }) => ({
        path: path.slice(OUTSIDE.length),
        external: true,
        sideEffects: false,
      }));
    },
  };
}

/** Its SDK is found from the user's folder, and so by the build. */
function isComprehend(url: string): boolean {
  return url.endsWith("/comprehend/comprehend.js");
}

/** On this machine, a function imports Refract's modules from where they are. */
export function linkLibrary(): Plugin {
  return indexWith(isComprehend);
}

/** For a bundle that stands alone. `linked` is of the same function, compiled with `linkLibrary`. */
export function bundleLinkedModules(linked: Metafile, needsHandler: boolean): Plugin {
  const used = new Set(Object.values(linked.outputs).flatMap(({ imports }) => imports.map(({ path }) => path)));
  if (needsHandler) used.add(pathToFileURL(packagePath(libraryModule("objectLambdaHost"))).href);
  return indexWith((url) => used.has(url) || isComprehend(url));
}
