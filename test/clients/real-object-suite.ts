import { randomUUID } from "node:crypto";
import { gzipSync } from "node:zlib";
import { PutObjectCommand, S3Client, type S3ClientConfig } from "@aws-sdk/client-s3";
import { beforeAll, describe, expect, test } from "vitest";
import { logBytes, sha256 } from "../support/bytes.ts";
import { hashesIn, testFolder } from "./folders.ts";
import { ROW_GROUP_BYTES, readRowGroups, toParquet } from "./parquet.ts";
import { aws, boto3, rclone } from "./programs.ts";

/** An access point that decompresses. It accepts the tests' credentials. */
export interface Target {
  endpoint: string;
  accessPoint: string;
  /** Where to put its sources. */
  origin: { endpoint: string; bucket: string; credentials?: S3ClientConfig["credentials"] };
}

const LARGE = "large.log.gz";
/** A retry would hide a fault. */
const env = { AWS_MAX_ATTEMPTS: "1" };

/** Declares the tests that real clients take a transformed object for a plain one. Calls `target` once they run. */
export function realObjectSuite(target: () => Target) {
  // Above 64 MiB, and not a whole number of any client's parts.
  const large = logBytes(65 * 2 ** 20 + 12_352);
  const outputs = { [LARGE]: large, "small.log.gz": logBytes(1000, 2), "empty.log.gz": Buffer.alloc(0) };
  const mapOutputs = <T>(map: (output: Buffer) => T) =>
    Object.fromEntries(Object.entries(outputs).map(([name, output]) => [name, map(output)]));
  const hashes = mapOutputs(sha256);
  const logs = mapOutputs((output) => gzipSync(output, { level: 1 }));

  /** Stores the sources under a new prefix, so that no cache knows them, and runs the test twice. */
  function coldThenWarm(
    name: string,
    check: (endpoint: string, folder: string) => Promise<void>,
    sources: () => Promise<Record<string, Buffer>> = async () => logs,
  ) {
    describe(name, () => {
      const prefix = randomUUID();
      beforeAll(async () => {
        const { endpoint, bucket, credentials } = target().origin;
        const s3 = new S3Client({ endpoint, credentials, forcePathStyle: true });
        for (const [file, Body] of Object.entries(await sources()))
          await s3.send(new PutObjectCommand({ Bucket: bucket, Key: `${prefix}/${file}`, Body }));
      });
      test.each(["cold", "warm"])("%s", () => check(target().endpoint, `${target().accessPoint}/${prefix}`));
    });
  }

  coldThenWarm("aws s3 cp", async (endpoint, folder) => {
    const cwd = testFolder();
    await aws(endpoint, ["s3", "cp", `s3://${folder}/${LARGE}`, "."], { cwd, env });
    expect(hashesIn(cwd)).toEqual({ [LARGE]: hashes[LARGE] });
  });

  coldThenWarm("aws s3 cp --recursive", async (endpoint, folder) => {
    const cwd = testFolder();
    await aws(endpoint, ["s3", "cp", "--recursive", `s3://${folder}/`, "."], { cwd, env });
    expect(hashesIn(cwd)).toEqual(hashes);
  });

  coldThenWarm("aws s3 sync, of which a second moves nothing", async (endpoint, folder) => {
    const cwd = testFolder();
    const sync = async () => String(await aws(endpoint, ["s3", "sync", `s3://${folder}/`, "."], { cwd, env }));
    expect((await sync()).match(/download: /g)).toHaveLength(Object.keys(outputs).length);
    expect(hashesIn(cwd)).toEqual(hashes);
    expect(await sync()).toBe("");
  });

  coldThenWarm("boto3 download_file", async (endpoint, folder) => {
    const cwd = testFolder();
    const script = 's3.download_file(*sys.argv[1].split("/", 1), sys.argv[2])';
    await boto3(endpoint, script, [`${folder}/${LARGE}`, LARGE], { cwd, env });
    expect(hashesIn(cwd)).toEqual({ [LARGE]: hashes[LARGE] });
  });

  coldThenWarm("rclone copy", async (endpoint, folder) => {
    const cwd = testFolder();
    await rclone(endpoint, ["copy", `s3:${folder}`, "."], { cwd });
    expect(hashesIn(cwd)).toEqual(hashes);
  });

  coldThenWarm("rclone check, by listing and by download", async (endpoint, folder) => {
    const cwd = testFolder(outputs);
    const allEqual = Object.keys(outputs).map((name) => `= ${name}`);
    for (const flags of [[], ["--download"]]) {
      const report = await rclone(endpoint, ["check", ...flags, "--combined", "-", `s3:${folder}`, "."], { cwd });
      expect(String(report).trim().split("\n").sort()).toEqual(allEqual.sort());
    }
  });

  coldThenWarm("rclone cat --tail", async (endpoint, folder) => {
    const tail = await rclone(endpoint, ["cat", "--tail", "1000", `s3:${folder}/${LARGE}`]);
    expect(String(tail)).toBe(String(large.subarray(-1000)));
  });

  coldThenWarm(
    "pyarrow reads row groups of a gzipped Parquet file by ranges",
    async (endpoint, folder) => {
      const groups = [11, 2, 16];
      const wanted = Buffer.concat(groups.map((n) => large.subarray(n * ROW_GROUP_BYTES, (n + 1) * ROW_GROUP_BYTES)));
      const { content, gets } = await readRowGroups(endpoint, `${folder}/rows.parquet.gz`, groups);
      expect(sha256(content)).toBe(sha256(wanted));
      expect(new Set(gets.map(({ status }) => status))).toEqual(new Set([206]));
      expect(gets.reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThan(wanted.length * 1.1);
    },
    async () => ({ "rows.parquet.gz": gzipSync(await toParquet(large), { level: 1 }) }),
  );
}
