import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { GetObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, test } from "vitest";
import { logBytes, sha256 } from "../support/bytes.ts";
import { type DevServer, startDev } from "../support/dev-server.ts";
import { hashesIn } from "./folders.ts";
import { aws, boto3, run } from "./programs.ts";

const COMMANDS = {
  "gzip.log.gz": "gzip -c",
  "pigz.log.gz": "pigz -c",
  "pigz.log.zz": "pigz -z -c",
  "bzip2.log.bz2": "bzip2 -c",
  "zstd.log.zst": "zstd -c",
  "zip.zip": "zip -q -",
  "xz.log.xz": "xz -1 -c",
  "lz4.log.lz4": "lz4 -c",
  "brotli.log.br": "brotli -q 4 -c",
  // Past 8 MiB, the aws CLI and boto3 download in parallel ranges.
  "large.log.gz": "gzip -1 -c",
};
const expected: Record<string, string> = {};
let dev: DevServer;

beforeAll(async () => {
  dev = await startDev();
  for (const folder of ["upload", "boto3"]) mkdirSync(join(dev.dir, folder));
  for (const [seed, [key, command]] of Object.entries(COMMANDS).entries()) {
    const content = logBytes(key.startsWith("large") ? 20_000_000 : 1_200_000, seed + 1);
    const [program = "", ...args] = command.split(" ");
    writeFileSync(join(dev.dir, "app.log"), content);
    writeFileSync(join(dev.dir, "upload", key), await run(program, [...args, "app.log"], { cwd: dev.dir }));
    expected[key] = sha256(content);
  }
  await aws(dev.endpoint, ["s3", "cp", "--recursive", "upload", "s3://samples/"], { cwd: dev.dir });
});
afterAll(() => dev?.stop());

test("the aws CLI gets every file back byte for byte", async () => {
  await aws(dev.endpoint, ["s3", "cp", "--recursive", "s3://decompress/", "aws"], { cwd: dev.dir });
  expect(hashesIn(join(dev.dir, "aws"))).toEqual(expected);
});

test("the aws CLI streams a file to stdout", async () => {
  const output = await aws(dev.endpoint, ["s3", "cp", "s3://decompress/large.log.gz", "-"]);
  expect(sha256(output)).toBe(expected["large.log.gz"]);
});

test("boto3 gets every file back byte for byte", async () => {
  const script = 'for key in sys.argv[1:]: s3.download_file("decompress", key, "boto3/" + key)';
  await boto3(dev.endpoint, script, Object.keys(COMMANDS), { cwd: dev.dir });
  expect(hashesIn(join(dev.dir, "boto3"))).toEqual(expected);
});

test.each(Object.keys(COMMANDS))("the JS SDK gets %s back byte for byte", async (key) => {
  const s3 = new S3Client({ endpoint: dev.endpoint, forcePathStyle: true });
  const { Body } = await s3.send(new GetObjectCommand({ Bucket: "decompress", Key: key }));
  expect(sha256((await Body?.transformToByteArray()) ?? "")).toBe(expected[key]);
});
