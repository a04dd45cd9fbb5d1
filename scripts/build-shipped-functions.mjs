// Compiles functions/ into dist/lib/cli/shipped/, so that `refract run` starts them without esbuild.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { bundleLinkedModules, linkLibrary } from "../dist/lib/project/build/library-index.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const outdir = join(root, "dist/lib/cli/shipped");

// As many small modules or as CommonJS, these take longer to load than Node takes to start.
const BUNDLED = ["zod", "mime", "hysnappy", "hash-wasm", "stdnum", "entities"];

const packages = {
  name: "packages",
  setup(plugin) {
    plugin.onResolve({ filter: /^[@\w]/ }, ({ path, kind }) => {
      if (kind === "entry-point" || BUNDLED.includes(path.split("/")[0])) return undefined;
      if (path === "s3-refract") return { path: join(root, "dist/lib/index.js"), sideEffects: false };
      return { path, external: true, sideEffects: false };
    });
    // The name model and the WASM are large, and dist/ has them already.
    plugin.onResolve({ filter: /\/(generated\/|trained\.js$)/ }, ({ path, resolveDir }) => {
      if (!resolveDir.startsWith(join(root, "dist"))) return undefined;
      return { path: relative(outdir, join(resolveDir, path)).replaceAll(sep, "/"), external: true };
    });
  },
};

function compile(name, libraryIndex) {
  return build({
    absWorkingDir: root,
    entryPoints: [`./functions/${name}`],
    outdir,
    bundle: true,
    splitting: true,
    platform: "node",
    format: "esm",
    target: "node20.19",
    // Paths go into the chunks' names, which must not depend on where node_modules really lies.
    preserveSymlinks: true,
    plugins: [libraryIndex, packages],
    metafile: true,
    write: false,
  });
}

const files = new Map();
// One build each: built together, every function would load the others' transforms too.
for (const name of readdirSync(join(root, "functions")).filter((file) => file.endsWith(".ts"))) {
  // The first build finds the library's modules that it imports. Any other would split the second into more chunks.
  const { metafile } = await compile(name, linkLibrary());
  const { outputFiles } = await compile(name, bundleLinkedModules(metafile, false));
  for (const { path, contents } of outputFiles) files.set(path, contents);
}
for (const name of BUNDLED) {
  const folder = join(root, "node_modules", name);
  const licence = readdirSync(folder).find((file) => file.startsWith("LICENSE"));
  files.set(join(outdir, `${name}.LICENSE`), readFileSync(join(folder, licence)));
}

mkdirSync(outdir, { recursive: true });
for (const [path, contents] of files) writeFileSync(path, contents);
for (const name of readdirSync(outdir)) if (!files.has(join(outdir, name))) rmSync(join(outdir, name), { force: true });
