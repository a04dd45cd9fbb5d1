// Compiles functions/ into dist/lib/cli/shipped/, so that `refract run` starts them without esbuild.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const outdir = join(root, "dist/lib/cli/shipped");

// Only zod is bundled: as many small modules, it takes longer to load than Node takes to start.
const packages = {
  name: "packages",
  setup(plugin) {
    plugin.onResolve({ filter: /^[@\w]/ }, ({ path, kind }) => {
      if (kind === "entry-point" || path.startsWith("zod/")) return undefined;
      if (path === "s3-refract") return { path: join(root, "dist/lib/index.js"), sideEffects: false };
      return { path, external: true, sideEffects: false };
    });
    // The name model and the WASM are large, and dist/ has them already.
    plugin.onResolve({ filter: /\/(generated\/|trained\.js$)/ }, ({ path, resolveDir }) => ({
      path: relative(outdir, join(resolveDir, path)).replaceAll(sep, "/"),
      external: true,
    }));
  },
};

const { outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: ["functions/*.ts"],
  outdir,
  bundle: true,
  splitting: true,
  platform: "node",
  format: "esm",
  target: "node20.19",
  plugins: [packages],
  write: false,
});
const files = new Map(outputFiles.map(({ path, contents }) => [path, contents]));
files.set(join(outdir, "zod.LICENSE"), readFileSync(join(root, "node_modules/zod/LICENSE")));

mkdirSync(outdir, { recursive: true });
for (const [path, contents] of files) writeFileSync(path, contents);
for (const name of readdirSync(outdir)) if (!files.has(join(outdir, name))) rmSync(join(outdir, name), { force: true });
