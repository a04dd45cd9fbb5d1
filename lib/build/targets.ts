import { dirname } from "node:path";
import type { Plugin } from "esbuild";

/** What a function's file exports. */
export type FunctionKind = "transform" | "handler";

// The entry names the user's file by an alias, so that its path cannot shape the bundle.
const FUNCTION = "refract:function";
export const ENTRY = "refract:entry";

/** For each target, the source of the bundle's entry module. */
const ENTRIES = {
  "object-lambda": {
    transform: `import { objectLambda } from "s3-refract";
      import exported from "${FUNCTION}";
      export const transform = exported.default ?? exported;
      export const handler = objectLambda(transform);`,
    handler: `export { handler } from "${FUNCTION}";`,
  },
} satisfies Record<string, Record<FunctionKind, string>>;

export type Target = keyof typeof ENTRIES;

export function targets(): Target[] {
  return Object.keys(ENTRIES) as Target[];
}

export function entryModule(file: string, kind: FunctionKind, target: Target): Plugin {
  return {
    name: "entry",
    setup(plugin): void {
      plugin.onResolve({ filter: /^refract:/ }, ({ path }) =>
        path === FUNCTION
          ? plugin.resolve(file, { kind: "import-statement", resolveDir: dirname(file) }).then(({ path }) => ({ path }))
          : { path: "entry", namespace: "refract" },
      );
      plugin.onLoad({ filter: /^entry$/, namespace: "refract" }, () => ({ contents: ENTRIES[target][kind] }));
    },
  };
}
