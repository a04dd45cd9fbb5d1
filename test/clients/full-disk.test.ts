import { execFileSync, spawnSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { start } from "../simulator/harness.ts";
import { logBytes, sha256 } from "../support/bytes.ts";
import { startGateway } from "../support/gateway.ts";
import { makeFolder } from "../support/project.ts";
import { s3Client } from "../support/s3-client.ts";

test("with the cache's disk full, cold HEADs, ranges and listings are answered", async ({ skip }) => {
  const disk = makeFolder();
  onTestFinished(() => rmSync(disk, { recursive: true }));
  skip(
    spawnSync("mount", ["-t", "tmpfs", "-o", "size=256k", "tmpfs", disk]).status !== 0,
    "No tmpfs can be mounted here.",
  );
  onTestFinished(() => void execFileSync("umount", ["--lazy", disk]));
  expect(() => writeFileSync(join(disk, "filler"), Buffer.alloc(2 ** 20))).toThrow("ENOSPC");

  const { endpoint, put } = await start();
  const output = logBytes(3_000_000);
  for (const key of ["head.gz", "range.gz", "list.gz"]) await put(key, gzipSync(output));
  const config = { accessPoints: { logs: { bucket: "data", function: "decompress" } } };
  const gateway = await startGateway({ config, origin: endpoint, args: ["--cache", disk] });
  onTestFinished(() => gateway.stop());
  const [s3, Bucket] = [s3Client(gateway.endpoint), "logs"];

  expect((await s3.headObject({ Bucket, Key: "head.gz" })).ContentLength).toBe(output.length);
  const { Body } = await s3.getObject({ Bucket, Key: "range.gz", Range: "bytes=10-" });
  expect(sha256(await Body.transformToByteArray())).toBe(sha256(output.subarray(10)));
  expect((await s3.listObjectsV2({ Bucket })).Contents.map(({ Size }) => Size)).toEqual(Array(3).fill(output.length));
  await expect.poll(gateway.output).toContain("requests may be slower");
});
