import { expect, test } from "vitest";
import { Bucket } from "../harness.ts";
import { startWasabi, texts } from "./harness.ts";

const PREFIX = { "x-wasabi-prefix": "true" };

test("a prefix moves, and each key that cannot is reported", async () => {
  const { put, move, contents } = await startWasabi();
  for (const key of ["old/a&b", "old/taken", "older", "né w/taken"]) await put(key, key);
  const { text } = await move("old/", "n%C3%A9%20w/", PREFIX);
  expect(text).toContain(
    "<SourcePrefix>old/</SourcePrefix><DestinationPrefix>né w/</DestinationPrefix>" +
      "<MoveObject><SourceKey>old/a&amp;b</SourceKey><DestinationKey>né w/a&amp;b</DestinationKey></MoveObject>",
  );
  expect([texts(text, "Code"), texts(text, "MoveCount")]).toEqual([["KeyAlreadyExists"], ["1"]]);
  const quiet = await move("old/", "n%C3%A9%20w/", { ...PREFIX, overwrite: "True", "x-wasabi-quiet": "true" });
  expect([texts(quiet.text, "SourceKey"), texts(quiet.text, "MoveCount")]).toEqual([[], ["1"]]);
  expect(await contents()).toEqual({ "né w/a&b": "old/a&b", "né w/taken": "old/taken", older: "older" });
});

test("overlapping prefixes lose nothing, in either direction", async () => {
  const { put, move, contents } = await startWasabi();
  const keys = ["a/1", "a/a/1", "a/z", "a/a/z"];
  for (const key of keys) await put(key, key);
  const before = await contents();
  await move("a/", "a/a/", { ...PREFIX, overwrite: "true" });
  expect(await contents()).toEqual(Object.fromEntries(keys.map((key) => [`a/${key}`, key])));
  await move("a/", "", { ...PREFIX, overwrite: "true" });
  expect(await contents()).toEqual(before);
});

test("a key that could not leave is not overwritten by the same move", async () => {
  const { put, move, contents } = await startWasabi();
  const [short, long] = ["a".repeat(1023), "a".repeat(1024)];
  for (const key of [short, long]) await put(key, String(key.length));
  const { text } = await move("", "a", { ...PREFIX, overwrite: "true" });
  expect(texts(text, "Code")).toEqual(["OperationAborted", "KeyTooLongError"]);
  expect(await contents()).toEqual({ [short]: "1023", [long]: "1024" });
});

test("every version and marker moves, on top of the destination's own", async () => {
  const { s3, put, text, move, versioning } = await startWasabi();
  await put("a", "1");
  await versioning();
  const marker = await s3.deleteObject({ Bucket, Key: "a" });
  const latest = await put("a", "2");
  await put("ab", "3");
  expect(texts((await move("a", "b")).text, "VersionId")).toEqual([latest.VersionId, marker.VersionId, "null"]);
  await move("b", "ab");
  const { Versions = [], DeleteMarkers = [] } = await s3.listObjectVersions({ Bucket });
  expect(await Promise.all(Versions.map(({ VersionId }) => text("ab", { VersionId })))).toEqual(["2", "1", "3"]);
  expect(DeleteMarkers).toMatchObject([{ Key: "ab", IsLatest: false }]);
  expect(await text("ab")).toBe("2");
});

test("a locked version keeps its whole key in place", async () => {
  const { s3, put, move, contents, versioning } = await startWasabi();
  await versioning();
  await s3.putObjectLockConfiguration({ Bucket, ObjectLockConfiguration: { ObjectLockEnabled: "Enabled" } });
  await put("a", "1", { ObjectLockMode: "governance", ObjectLockRetainUntilDate: new Date(Date.now() + 1e6) });
  await put("a", "2");
  expect(texts((await move("a", "b")).text, "Code")).toEqual(["AccessDenied"]);
  expect(await contents()).toEqual({ a: "2" });
  await move("a", "b", { "x-amz-bypass-governance-retention": "true" });
  expect(await contents()).toEqual({ b: "2" });
});

test("a bad request moves nothing", async () => {
  const { put, move, code, contents } = await startWasabi();
  await put("a", "1");
  expect(await code("MOVE a")).toBe("InvalidArgument");
  for (const call of [move("a", "a"), move("a", ""), move("", "b"), move("a", "b", { overwrite: "maybe" })])
    expect((await call).code).toBe("InvalidArgument");
  expect((await move("missing", "b")).code).toBe("NoSuchKey");
  expect(await contents()).toEqual({ a: "1" });
});
