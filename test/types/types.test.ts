import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";

test("the public types accept and refuse what they should", () => {
  const { stdout, status } = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "test/types"], {
    encoding: "utf8",
  });
  expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
});
