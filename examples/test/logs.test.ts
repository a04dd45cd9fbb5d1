import { checkChunking, runTransform, startSimulator } from "s3-refract/testing";
import { expect, onTestFinished, test } from "vitest";
import logs from "../functions/logs.ts";

test("an analyst sees no email address", async () => {
  const { text } = await runTransform(logs, "from a@example.com", { caller: "analyst" });
  expect(text).toBe("from [EMAIL]");
});

test("chunks do not matter", () => checkChunking(logs, "from a@example.com\r\nto Zoë\n"));

test("a client reads through the access point", { timeout: 60_000 }, async () => {
  const { s3, close } = await startSimulator({ config: "examples/refract.config.ts" });
  onTestFinished(close);
  await s3.putObject({ Bucket: "samples", Key: "a.log", Body: "from a@example.com" });
  const { Body } = await s3.getObject({ Bucket: "logs", Key: "a.log" });
  expect(await Body?.transformToString()).toBe("from [EMAIL]");
});
