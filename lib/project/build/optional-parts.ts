import { dirname, relative, sep } from "node:path";
import { build, type Plugin } from "esbuild";
import { libraryModule, packagePath } from "./package-files.ts";

interface OptionalGroup {
  /** Matches a part's module under dist/lib, and captures the part's name. */
  module: RegExp;
  errorCode: string;
  message(part: string): string;
}

/** Once a function declares any `group:part`, the group's other parts stay out of its bundle. */
export const OPTIONAL_GROUPS: Readonly<Record<string, OptionalGroup>> = {
  codec: {
    module: /^transforms\/decompress\/formats\/([^/]+)\/index\.js$/,
    errorCode: "UnsupportedCompression",
    message: (format) => `This function was built without ${format}. Add it to the formats of decompress().`,
  },
  pii: {
    module: /^transforms\/pii\/built-in\/(names)\/(?:index|search-ahead)\.js$/,
    errorCode: "InvalidRequest",
    message: () => "This function was built without the name data. Add NAME to the types in its code.",
  },
  parquet: {
    module: /^transforms\/parquet\/(redact|records)\/index\.js$/,
    errorCode: "InvalidRequest",
    message: () => "This function was built without Parquet. Take format or from out of its code.",
  },
};

/** Parquet's pages use these, whatever formats `decompress()` names. */
const PARQUET_CODECS = ["codec:gzip", "codec:brotli", "codec:lz4", "codec:zstd"];

export function leaveOutUndeclared(declared: readonly string[]): Plugin {
  const hasParquet = declared.some((need) => /^parquet:(?!none)/.test(need));
  const needs = hasParquet ? [...declared, ...PARQUET_CODECS] : declared;
  const groups = Object.entries(OPTIONAL_GROUPS).filter(([name]) =>
    declared.some((need) => need.startsWith(`${name}:`)),
  );
  const library = packagePath("dist/lib");
  return {
    name: "optional-parts",
    setup(plugin): void {
      plugin.onLoad({ filter: /[\\/]dist[\\/]lib[\\/]transforms[\\/]/ }, async ({ path }) => {
        for (const [name, group] of groups) {
          const part = group.module.exec(relative(library, path).replaceAll(sep, "/"))?.[1];
          if (part === undefined || needs.includes(`${name}:${part}`)) continue;
          return { contents: stub(await exportsOf(path), group, part), resolveDir: packagePath() };
        }
        return undefined;
      });
    },
  };
}

function stub(names: readonly string[], group: OptionalGroup, part: string): string {
  return `import { S3Error } from "${libraryModule("errors")}";
    function refuse() { throw new S3Error(${JSON.stringify(group.errorCode)}, ${JSON.stringify(group.message(part))}); }
    export { ${names.map((name) => `refuse as ${name}`).join(", ")} };`;
}

async function exportsOf(file: string): Promise<string[]> {
  const { metafile } = await build({
    entryPoints: [file],
    absWorkingDir: dirname(file),
    format: "esm",
    metafile: true,
    write: false,
  });
  return Object.values(metafile.outputs).flatMap((output) => output.exports);
}
