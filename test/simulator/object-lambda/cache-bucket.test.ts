import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import type { Simulator } from "../../../lib/simulator/options.ts";
import { startSimulator } from "../../../lib/simulator/simulator.ts";
import { accessPoint, bundlePlainHandler, scratchDir } from "./harness.ts";

const dir = scratchDir();
let simulator: Simulator;

beforeAll(async () => {
  const code = await bundlePlainHandler(dir);
  const cacheBucket = { bucket: "kept", prefix: "mine/" };
  const accessPoints = [accessPoint("owner", code, { cacheBucket }), accessPoint("other", code)];
  simulator = await startSimulator({ dataDir: join(dir, "data"), port: 0, accessPoints });
});
afterAll(() => simulator?.close());

async function asRoleOf(name: string, command: string, key: string, more = {}) {
  const query = new URLSearchParams({ do: "role", with: JSON.stringify({ command, key, bucket: "kept", ...more }) });
  return (await fetch(`${simulator.endpoint}/${name}/a.txt?${query}`)).json();
}

test.each([true, false])("the role may put, get and delete under its prefix (path style: %s)", async (pathStyle) => {
  const outcomes = [];
  for (const command of ["PutObject", "GetObject", "DeleteObject", "GetObject"])
    outcomes.push(await asRoleOf("owner", command, "mine/a", { pathStyle }));
  // It may not list, so a missing key is 403.
  expect(outcomes).toEqual(["ok", "ok", "ok", "AccessDenied"]);
});

test.each([
  ["owner", "PutObject", "mine-too/a", "kept"],
  ["owner", "GetObject", "a", "kept"],
  ["owner", "ListObjectsV2", "mine/", "kept"],
  ["owner", "PutObject", "mine/a", "source"],
  ["other", "GetObject", "mine/a", "kept"],
  ["other", "PutObject", "mine/a", "kept"],
])("the role of %s may not %s %s in %s", async (name, command, key, bucket) => {
  expect(await asRoleOf(name, command, key, { bucket })).toBe("AccessDenied");
});
