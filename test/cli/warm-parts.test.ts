import { expect, onTestFinished, test, vi } from "vitest";
import { Progress } from "../../lib/cli/warm/progress.ts";
import { findTarget } from "../../lib/cli/warm/target.ts";

const ARN = "arn:aws:s3-object-lambda:eu-west-2:111122223333:accesspoint/logs";
const BOTH = { AWS_ENDPOINT_URL: "https://all.test", AWS_ENDPOINT_URL_S3: "https://s3.test" };

test.each([
  [["logs"], {}, {}, { bucket: "logs", prefix: "", endpoint: "http://127.0.0.1:9000", isLocal: true }],
  [["logs", "a/"], {}, BOTH, { prefix: "a/", endpoint: "https://s3.test", isLocal: false }],
  [["logs"], { port: "81" }, BOTH, { endpoint: "http://127.0.0.1:81" }],
  [["logs-1--ol-s3"], {}, {}, { bucket: "logs-1--ol-s3", endpoint: undefined }],
  [[ARN], {}, {}, { bucket: ARN, endpoint: undefined, region: "eu-west-2" }],
  [[`s3://${ARN}/a/b`], {}, {}, { bucket: ARN, prefix: "a/b" }],
  [[ARN], { "endpoint-url": "http://[::1]:81" }, {}, { bucket: "logs", isLocal: true }],
])("the target of %j with %j", (positionals, flags, environment, target) => {
  expect(findTarget(positionals, flags, environment)).toMatchObject(target);
});

test.each([
  [["./logs.ts"], {}, "name, alias or ARN"],
  [["logs/a", "b"], {}, "Two prefixes"],
  [["logs"], { "endpoint-url": "localhost:81" }, "starts with http://"],
  [["logs"], { "endpoint-url": "http://localhost:81", port: "82" }, "not both"],
])("%j with %j is refused", (positionals, flags, message) => {
  expect(() => findTarget(positionals, flags, {})).toThrow(message);
});

test.each([
  [true, 100, "\r\x1b[K[############------------] 1/2 objects, 1.5 KiB, 0 failed, 0.1 s\r\x1b[K"],
  [false, 5000, "1/2 objects, 1.5 KiB, 0 failed, 5.0 s\n"],
])("progress where isTTY is %s", (isTTY, ms, expected) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const written: string[] = [];
  const progress = new Progress({ isTTY, columns: 80, write: (text) => written.push(text) > 0 });
  progress.listed(2, true);
  progress.warmed(1536);
  vi.advanceTimersByTime(ms);
  progress.stop();
  expect(written.join("")).toBe(expected);
});
