import { cpSync, existsSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "../support/project.ts";
import { run, TOOLS } from "./programs.ts";

/** CI runs these tests on Node 20, the oldest that Refract supports. */
export const NODES = [
  { version: Number.parseInt(process.versions.node, 10), node: process.execPath },
  { version: 24, node: join(TOOLS, "node24/bin/node") },
];

// test/support/offline-aws.ts has already given every process made-up credentials and a loopback endpoint.
const QUIET = {
  CDK_DISABLE_CLI_TELEMETRY: "true",
  CDK_DISABLE_VERSION_CHECK: "true",
  NO_COLOR: "1",
  npm_config_prefer_offline: "true",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_update_notifier: "false",
};

/** Runs a command in a user's project, with this Node first on PATH and none of the checkout's programs. */
export async function inProject(cwd: string, node: string, program: string, ...args: string[]) {
  const others = (process.env.PATH ?? "").split(delimiter).filter((folder) => !folder.includes("node_modules"));
  const env = { ...QUIET, PATH: [dirname(node), ...others].join(delimiter) };
  if (!existsSync(node)) throw new Error(`There is no ${node}. Run .ci/install-tools.`);
  return String(await run(program, args, { cwd, env }));
}

/** Commits the working tree, with nothing built, to a new repository in `folder`, and packs that. */
export async function publish(folder: string) {
  const repository = join(folder, "repository");
  const listed = await run("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], { cwd: ROOT });
  for (const file of String(listed).split("\0"))
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  const settings = ["user.name=test", "user.email=test@example.com", "commit.gpgsign=false"].flatMap((s) => ["-c", s]);
  for (const args of [["init"], ["add", "."], ["commit", "-m", "Snapshot"]])
    await run("git", [...settings, ...args], { cwd: repository });
  symlinkSync(join(ROOT, "node_modules"), join(repository, "node_modules"));
  const name = await inProject(repository, process.execPath, "npm", "pack", "--silent", "--pack-destination", folder);
  return { tarball: join(folder, name.trim()), gitUrl: `git+${pathToFileURL(repository)}` };
}
