// Bundles the inspector's page, with the licences of the libraries in it, into dist/lib/dev/inspector/page/.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = new URL("..", import.meta.url);
const notices = ["preact", "diff"].map(
  (name) => `/*! ${name}\n${readFileSync(new URL(`node_modules/${name}/LICENSE`, root), "utf8")}*/`,
);

await build({
  absWorkingDir: fileURLToPath(root),
  entryPoints: [
    { in: "lib/dev/inspector/page/main.tsx", out: "app" },
    { in: "lib/dev/inspector/page/styles/index.css", out: "app" },
    { in: "lib/dev/inspector/page/index.html", out: "index" },
  ],
  outdir: "dist/lib/dev/inspector/page",
  loader: { ".html": "copy" },
  footer: { js: notices.join("\n") },
  bundle: true,
  minify: true,
  format: "esm",
  target: ["chrome117", "firefox121", "safari17"],
});
