import { beforeEach, expect, test, vi } from "vitest";
import { withDescriptor } from "../../lib/api/descriptor.ts";
import { suffixNaming } from "../../lib/api/naming.ts";
import { archives, S3Error } from "../../lib/index.ts";
import { memoryCache } from "../../lib/storage/cache/memory-cache.ts";
import { range, startOrigin, upperCase } from "./harness.ts";

beforeEach(() => void vi.spyOn(console, "error").mockImplementation(() => {}));

/** A bucket whose first object fails with `fault.error`, for as long as that is set. */
async function failingBucket(error, where = "open") {
  const origin = await startOrigin();
  await origin.put("a", "a".repeat(10_000));
  await origin.put("b", "b");
  const fault = { error };
  const fail = async (key) => {
    if (key === "a" && fault.error) throw fault.error;
  };
  const { transform } = upperCase(where === "open" ? { before: fail } : { decide: ({ key }) => fail(key) });
  return { fault, instance: (options?) => origin.instance(transform, options) };
}

const sizes = (core) =>
  core.list().then(
    ({ objects }) => objects.map(({ size }) => size),
    () => "failed",
  );

test.each(["open", "decide"])("an object whose %s throws on every try is unreadable from the third", async (where) => {
  const { instance } = await failingBucket(new TypeError("broken"), where);
  const cache = memoryCache();
  // Each try reaches another instance.
  for (const expected of ["failed", "failed", [4096, 1], [4096, 1]])
    expect(await sizes(instance({ cache }))).toEqual(expected);
});

test("an error that asks for a retry never makes an object unreadable", async () => {
  const core = (await failingBucket(new S3Error("SlowDown"))).instance();
  for (let tries = 0; tries < 4; tries++) expect(await sizes(core)).toBe("failed");
});

test("where keys are hidden, one that cannot be decided is neither shown nor left out", async () => {
  const core = (await failingBucket(new TypeError("broken"), "decide")).instance({ listRefused: "hide" });
  for (let tries = 0; tries < 4; tries++) expect(await sizes(core)).toBe("failed");
});

test("a client that believes the listed size gets no short body from an object that has recovered", async () => {
  const { fault, instance } = await failingBucket(new TypeError("broken"));
  const core = instance({ cache: undefined });
  for (const expected of ["failed", "failed", [4096, 1]]) expect(await sizes(core)).toEqual(expected);
  fault.error = undefined;
  await expect(core.get("a", range("0-4095"))).rejects.toThrow("List it again");
  expect((await core.get("a")).body).toHaveLength(10_000);
  expect(await sizes(core)).toEqual([10_000, 1]);
  expect((await core.get("a", range("0-4095"))).body).toHaveLength(4096);
});

const keysOf = (core) =>
  core.list().then(
    ({ objects }) => objects.map(({ key }) => key),
    () => "failed",
  );

test.each([
  ["app.log.zip", ["log"]],
  ["app.log.tar.gz", ["log"]],
  ["app.tar.gz", []],
  ["v1.2.zip", []],
])("the placeholders of %s also have the suffix that its name gives", async (key, own) => {
  const origin = await startOrigin();
  await origin.put(key, "not an archive".repeat(100));
  const core = origin.instance(archives());
  for (const _ of [1, 2]) expect(await keysOf(core)).toBe("failed");
  const suffixes = ["avro", "csv", "json", "jsonl", ...own, "ndjson", "parquet", "tsv"];
  expect(await keysOf(core)).toEqual(suffixes.map((suffix) => `${key}/unreadable.${suffix}`));
});

test("a derived folder that throws is shown as placeholders only from the third failure in a row", async () => {
  const origin = await startOrigin();
  await origin.put("z", "z");
  let isBroken: boolean;
  const open = async () => (isBroken ? Promise.reject(new TypeError("broken")) : { names: async () => [] });
  const follow = (named) => ({ ...named, folder: { key: "t/", open } });
  const core = origin.instance(
    withDescriptor({ name: "t" }, { naming: { ...suffixNaming(), folders: ["t/"], follow } }),
  );
  const results = [];
  for (isBroken of [true, true, false, true, true, true]) results.push(await keysOf(core));
  const withPlaceholders = expect.arrayContaining(["t/unreadable.parquet", "z"]);
  expect(results).toEqual(["failed", "failed", ["z"], "failed", "failed", withPlaceholders]);
});
