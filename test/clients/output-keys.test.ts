// Tools that trust a file's name, over the shipped access point `unpack`. They are told nothing but the endpoint.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startDev } from "../support/dev-server.ts";
import { startGateway } from "../support/gateway.ts";
import { makeFolder } from "../support/project.ts";
import { aws, engines, rclone } from "./programs.ts";

const STORED = ["day=1/a.csv", "day=1/a-1.csv.gz", "day=2/b.csv.gz", "day=2/c.csv.zst"];
const PACK = `import pathlib, shutil, pyarrow as pa
for path in pathlib.Path("lake").glob("*/*.csv.*"):
    text = path.read_bytes()
    with pa.output_stream(str(path)) as packed: packed.write(text)
for kind in ["zip", "gztar"]: shutil.make_archive("drop", kind, ".", "lake")`;

const tableOf = (index) => `id,city\n${index},Oslo\n${index + 10},Lima\n`;
const ROWS = [
  [1, 0],
  [1, 1],
  [1, 10],
  [1, 11],
  [2, 2],
  [2, 3],
  [2, 12],
  [2, 13],
];
const FILES = Object.fromEntries(STORED.map((key, index) => [key.replace(/\.(gz|zst)$/, ""), tableOf(index)]));

const dir = makeFolder();
const servers = {};
beforeAll(async () => {
  for (const [index, key] of STORED.entries()) {
    mkdirSync(join(dir, "seed/samples/lake", key, ".."), { recursive: true });
    writeFileSync(join(dir, "seed/samples/lake", key), tableOf(index));
  }
  await engines(["-c", PACK], { cwd: join(dir, "seed/samples") });
  servers.dev = await startDev({ args: ["--seed", join(dir, "seed")] });
  const config = { accessPoints: { unpack: { bucket: "samples", function: "unpack", keys: "output" } } };
  servers.serve = await startGateway({ config, origin: servers.dev.endpoint });
});
afterAll(async () => {
  await servers.serve?.stop();
  await servers.dev?.stop();
  rmSync(dir, { recursive: true });
});

function filesIn(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => /\./.test(path));
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path), "utf8")]));
}

describe.each([
  ["dev", "unpack/lake"],
  ["serve", "unpack/drop.zip/lake"],
  ["serve", "unpack/drop.tar.gz/lake"],
])("through refract %s, %s", (host, folder) => {
  test("each engine reads every row", async () => {
    const env = { AWS_ENDPOINT_URL: servers[host].endpoint };
    const report = await engines([join(import.meta.dirname, "output-keys.py"), folder], { env });
    expect(JSON.parse(String(report))).toEqual({ duckdb: ROWS, pandas: ROWS, polars: ROWS, pyarrow: ROWS });
  });

  test("aws s3 sync and rclone copy the plain files, and then find nothing to do", async () => {
    const { endpoint } = servers[host];
    const [synced, copied] = ["aws", "rclone"].map((tool) => join(dir, tool, folder));
    const sync = () => aws(endpoint, ["s3", "sync", "--delete", "--page-size", "2", `s3://${folder}`, synced]);
    await sync();
    await rclone(endpoint, ["sync", `s3:${folder}`, copied]);
    expect([filesIn(synced), filesIn(copied), String(await sync())]).toEqual([FILES, FILES, ""]);
    await rclone(endpoint, ["check", `s3:${folder}`, copied]);
  });
});
