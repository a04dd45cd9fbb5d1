// Turns each job that helper threads run into a script that stands alone. See lib/bytes/spare-cores.ts.
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { writeIfChanged } from "../write-if-changed.mjs";

const JOBS = ["decompress/formats/bzip2/unsort.ts", "pii/built-in/names/search-job.ts"];

// A bundle holds the name model once, and hands it to its helpers.
const modelAsData = {
  name: "model-as-data",
  setup(plugin) {
    const contents = 'export const { TRAINED_MODEL, TRAINED_CHINESE } = require("node:worker_threads").workerData;';
    plugin.onLoad({ filter: /trained\.ts$/ }, () => ({ contents }));
  },
};

for (const job of JOBS) {
  const module = new URL(`../../lib/transforms/${job}`, import.meta.url);
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(module)],
    bundle: true,
    minify: true,
    platform: "node",
    format: "iife",
    globalName: "job",
    target: "node20.19",
    legalComments: "none",
    plugins: [modelAsData],
    write: false,
  });
  const text = `// Written by scripts/generate/helper-scripts.mjs.
export const SCRIPT: string = ${JSON.stringify(outputFiles[0].text)};
`;
  writeIfChanged(new URL("generated/helper.ts", module), text);
}
