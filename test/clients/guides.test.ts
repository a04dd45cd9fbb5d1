// Follows the guides whose examples need a server. test/docs.test.ts follows those that need only `refract run`.
import { rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { filesOf, readPage } from "../examples/page-files.ts";
import { startServer } from "../support/dev-server.ts";
import { makeFolder, ROOT } from "../support/project.ts";
import { run, TOOLS } from "./programs.ts";

/** The delta tools' Python has polars and deltalake. */
const PATH = [join(TOOLS, "delta/bin"), join(TOOLS, "clients/bin"), process.env.PATH].join(delimiter);

/** The lines of a page's shell blocks up to its first block of output, and that output. */
function exampleOf(page) {
  const [, before, shown] = /^([\s\S]*?\n```\n)\n```\n([^`]+)```/.exec(readPage(page));
  const lines = [...before.matchAll(/^```sh\n([\s\S]*?)\n```/gm)].flatMap(([, block]) => block.split("\n"));
  return { lines, shown };
}

test.each(["simulator", "policy", "lakehouse", "gateway", "access", "handlers"])(
  "the example in %s.md prints what the page shows",
  async (name) => {
    const page = `docs/${name}.md`;
    const { lines, shown } = exampleOf(page);
    const folder = makeFolder(filesOf(page));
    const servers = new Map();
    onTestFinished(async () => {
      await Promise.all([...servers.values()].map((server) => server.stop()));
      rmSync(folder, { recursive: true });
    });

    const env = {};
    let printed = "";
    for (const written of lines) {
      // Each server takes a free port in place of the page's.
      const line = written
        .replace(/http:\/\/127\.0\.0\.1:(\d+)/g, (_, port) => servers.get(port).endpoint)
        .replace("node_modules/s3-refract/", ROOT);
      const [, command, args, port = "9000"] = /^npx refract (dev|serve) (.*?)(?: --port (\d+))?$/.exec(line) ?? [];
      if (command) servers.set(port, await startServer(command, { folder, args: args.split(" "), env }));
      else if (line.startsWith("export "))
        for (const [, name, value] of line.matchAll(/(\w+)=(\S+)/g)) env[name] = value;
      else printed += await run("sh", ["-c", line], { cwd: folder, env: { ...env, PATH } });
    }
    expect(printed).toBe(shown);
  },
);
