import { DeleteObjectCommand } from "@aws-sdk/client-s3";
import { expect, test } from "vitest";
import { Bucket, start } from "./harness.ts";

const outcome = (call: Promise<unknown>) =>
  call.then(
    () => "stored",
    (error) => `${error.$metadata.httpStatusCode} ${error.name}`,
  );

test.each(["IfNoneMatch", "IfMatch"])("of racing writes with %s, exactly one wins", async (condition) => {
  const { put, text, blobs } = await start();
  const value = condition === "IfMatch" ? (await put("k", "old")).ETag : "*";
  const bodies = [..."abcdefgh"].map((letter) => letter.repeat(200_000));
  const outcomes = await Promise.all(bodies.map((body) => outcome(put("k", body, { [condition]: value }))));
  expect(outcomes.toSorted()).toEqual([...Array(7).fill("412 PreconditionFailed"), "stored"]);
  expect(await text("k")).toBe(bodies[outcomes.indexOf("stored")]);
  await expect.poll(blobs).toHaveLength(1);
});

test("a condition that cannot be met or checked changes nothing", async () => {
  const { s3, put, text } = await start();
  expect(await outcome(put("k", "new", { IfMatch: '"a"' }))).toBe("404 NoSuchKey");
  await put("k", "old", { IfNoneMatch: "*" });
  expect(await outcome(put("k", "new", { IfNoneMatch: '"a"' }))).toBe("501 NotImplemented");
  const deletion = new DeleteObjectCommand({ Bucket, Key: "k", IfMatch: '"a"' });
  expect(await outcome(s3.send(deletion))).toBe("412 PreconditionFailed");
  expect(await text("k")).toBe("old");
});
