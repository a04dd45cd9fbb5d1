import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { makeProcessFolder } from "../../lib/bytes/process-folder.ts";
import { makeFolder } from "../support/project.ts";

test("only the folders of processes that have ended here are swept", () => {
  const temp = makeFolder({ "linked/file": "" });
  vi.stubEnv("TMPDIR", temp);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    rmSync(temp, { recursive: true });
  });
  const running = makeProcessFolder();
  const ended = running.replace(/\d+(?=-\w{6}$)/, String(spawnSync(process.execPath, ["--version"]).pid));
  const elsewhere = ended.replace(/-v1-\w{8}-/, "-v1-00000000-");
  const link = ended.replace(/\w{6}$/, "linked");
  for (const folder of [ended, elsewhere]) mkdirSync(join(folder, "inner"), { recursive: true });
  symlinkSync(join(temp, "linked"), link);

  makeProcessFolder();
  const paths = [ended, running, elsewhere, join(link, "file")];
  expect(paths.map((path) => existsSync(path))).toEqual([false, true, true, true]);
});
