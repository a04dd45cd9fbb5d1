import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { buildFunction } from "../lib/project/build/build-function.ts";
import { type Bundle, writeBundle } from "../lib/project/build/compile.ts";
import { functionFile } from "../lib/project/build/package-files.ts";
import { baseline, type Command, commandMs, runCommand } from "./support/commands.ts";
import { type Figure, interleave, type Settings } from "./support/figure.ts";

const FUNCTIONS = ["decompress", "redact-pii"];
const TARGET = 1.3;
/** A start is short, so it takes more of them to steady the median. */
const STARTS_PER_RUN = 5;
const LOADER = `const { handler } = await import("./index.mjs");
if (typeof handler !== "function") throw new Error("The bundle has no handler.");`;

export async function coldStart(dir: string, { runs }: Settings): Promise<Figure[]> {
  const theirs = await buildFunction({ file: baseline("s3-client-only") });
  const loadTheirs = await loader(theirs, join(dir, "theirs"));
  const figures: Figure[] = [];
  for (const name of FUNCTIONS) {
    const ours = await buildFunction({ file: functionFile(name, dir) });
    const loadOurs = await loader(ours, join(dir, name));
    const ms = await interleave(runs * STARTS_PER_RUN, {
      ours: () => commandMs(loadOurs),
      theirs: () => commandMs(loadTheirs),
    });
    const ratio = ms.ours / ms.theirs;
    const [ourKiB, theirKiB] = [ours, theirs].map(({ code }) => Math.round(Buffer.byteLength(code) / 1024));
    figures.push({
      name: `Cold start of the \`${name}\` bundle, over the S3 client's alone`,
      measured: `${ratio.toFixed(2)} (${Math.round(ms.ours)} and ${Math.round(ms.theirs)} ms; ${ourKiB} and ${theirKiB} KiB)`,
      target: `at most ${TARGET}`,
      score: TARGET / ratio,
    });
  }
  return figures;
}

async function loader(bundle: Bundle, folder: string): Promise<Command> {
  await writeBundle(bundle, folder);
  await writeFile(join(folder, "load.mjs"), LOADER);
  const command: Command = [process.execPath, join(folder, "load.mjs")];
  await runCommand(command);
  return command;
}
