import { gzipSync } from "node:zlib";
import { checkChunking, runTransform, startSimulator } from "s3-refract/testing";
import { expect, onTestFinished, test } from "vitest";
import cleanLogs from "../functions/clean-logs.ts";
import config from "../refract.config.ts";

const log = "09:00:01 DEBUG pool has 4 connections\n09:00:02 INFO user@example.com signed in from 203.0.113.7\n";
const cleaned = "09:00:02 INFO [EMAIL] signed in from [IP_ADDRESS]\n";

test("it drops debug lines and redacts addresses", async () => {
  const { text } = await runTransform(cleanLogs, log, { key: "app.log" });
  expect(text).toBe(cleaned);
});

test("the output does not depend on how the input is cut into chunks", () => checkChunking(cleanLogs, log));

test("an S3 client reads a gzipped log under its plain name", { timeout: 60_000 }, async () => {
  const { s3, close } = await startSimulator({ config });
  onTestFinished(close);
  await s3.putObject({ Bucket: config.accessPoints["clean-logs"]?.bucket, Key: "app.log.gz", Body: gzipSync(log) });
  const { Body } = await s3.getObject({ Bucket: "clean-logs", Key: "app.log" });
  expect(await Body?.transformToString()).toBe(cleaned);
});
