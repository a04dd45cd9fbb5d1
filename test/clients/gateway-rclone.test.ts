// `rclone serve s3` serves a folder, and so resolves `..` and drops empty segments in a key.
import { spawn } from "node:child_process";
import { rmSync } from "node:fs";
import { devNull } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { ORIGIN_CREDENTIALS as credentials } from "../contract/gateway-host.ts";
import { listObjects } from "../contract/listing.ts";
import { send, succeed } from "../contract/wire.ts";
import { startGateway } from "../support/gateway.ts";
import { makeFolder } from "../support/project.ts";
import { TOOLS } from "./programs.ts";

const PROTECT = `import { defineTransform, redactPii, when } from "s3-refract";
  export default when({ key: "public/*" }, defineTransform({ name: "untouched" }), redactPii());`;
const STAFF = "email\nana@example.org\n";
const dir = makeFolder({
  "source/hr/staff.csv": STAFF,
  "source/public/a.csv": STAFF,
  "source/public/t=1%3A2.csv": STAFF,
});
let rclone, gateway, store, protect;

beforeAll(async () => {
  const args = ["serve", "s3", "--addr", "127.0.0.1:0", "--config", devNull, dir];
  rclone = spawn(join(TOOLS, "clients/bin/rclone"), args, { stdio: ["ignore", "ignore", "pipe"] });
  let log = "";
  rclone.stderr.on("data", (text) => (log += text));
  const origin = await vi.waitUntil(() => /http:\/\/127\.0\.0\.1:\d+/.exec(log)?.[0], 30_000);
  const config = { accessPoints: { protect: { bucket: "source", function: "protect.ts" } } };
  gateway = await startGateway({ config, files: { "protect.ts": PROTECT }, origin });
  store = { url: `${origin}/source`, credentials };
  protect = { url: `${gateway.endpoint}/protect`, credentials };
});

afterAll(async () => {
  await gateway?.stop();
  rclone?.kill("SIGKILL");
  rmSync(dir, { recursive: true });
});

test("each stored key is served by its own rule", async () => {
  const keys = (await listObjects(protect)).map(({ key }) => key);
  const texts = await Promise.all(keys.map(async (key) => [key, `${(await succeed(protect, { key })).body}`]));
  expect(Object.fromEntries(texts)).toEqual({
    "hr/staff.csv": "email\n[EMAIL]\n",
    "public/a.csv": STAFF,
    "public/t=1%3A2.csv": STAFF,
  });
});

test.each(["public/../hr/staff.csv", "public/.//../hr/staff.csv"])(
  "%s is a key to rclone, and none to the gateway",
  async (key) => {
    expect(`${(await succeed(store, { key })).body}`).toBe(STAFF);
    expect(await send(protect, { key })).toMatchObject({ status: 404, code: "NoSuchKey" });
    expect(await listObjects(protect, key.replace("staff.csv", ""))).toEqual([]);
  },
);
