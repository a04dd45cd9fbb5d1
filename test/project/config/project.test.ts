import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { cacheBucketOf, functionEnvironment } from "../../../lib/project/config/function-environment.ts";
import { loadProject } from "../../../lib/project/config/load-project.ts";
import { toProject } from "../../../lib/project/config/project.ts";
import { makeFolder } from "../../support/project.ts";

const logs = { bucket: "samples", function: "logs.ts" };
const withLogs = (more: object) => ({ accessPoints: { logs: { ...logs, ...more } } });
const user = { accessKeyId: "id", secretAccessKey: "secret", allow: ["*"] };

test.each([
  [{ accesspoints: {} }, 'unknown option "accesspoints" (did you mean "accessPoints"?)'],
  [withLogs({ memroy: 1 }), 'accessPoints.logs has unknown option "memroy" (did you mean "memory"?)'],
  [withLogs({ bucket: undefined }), "accessPoints.logs.bucket is missing: it must be a string"],
  [withLogs({ bucket: "My_Bucket" }), 'bucket is "My_Bucket", but must be 3 to 63 lower-case'],
  [withLogs({ bucket: "10.0.0.1" }), "must not look like an IP address"],
  [withLogs({ bucket: "logs" }), "names both an access point and a bucket"],
  [withLogs({ memory: 64 }), "memory is 64, but must be at least 128"],
  [withLogs({ timeout: "30" }), 'timeout is "30", but must be a number'],
  [withLogs({ actions: ["getobject"] }), '(did you mean "GetObject"?)'],
  [withLogs({ payload: { pattern: /a/ } }), "must be a string or a JSON value"],
  [withLogs({ environment: { AWS_REGION: "x" } }), "AWS_REGION is reserved by Lambda"],
  [withLogs({ cache: "disk" }), 'cache is "disk", but must be "local", "memory", "none", "shared" or'],
  [withLogs({ cache: "s3://My_Bucket/x" }), 'or "s3://BUCKET/PREFIX"'],
  [withLogs({ cache: "s3://samples/cache/" }), "also the source bucket of logs"],
  [withLogs({ environment: { REFRACT_CACHE: "s3://samples" } }), "also the source bucket of logs"],
  [withLogs({ cache: "s3://logs" }), "also the name of an access point"],
  [
    { accessPoints: { logs: { ...logs, cache: "shared" }, spy: { ...logs, bucket: "logs-refract-cache" } } },
    "also the source bucket of spy",
  ],
  [{ ...withLogs({ cache: "s3://kept" }), users: { a: { ...user, allow: ["kept"] } } }, "also in users.a.allow"],
  [withLogs({ cache: "none", environment: { REFRACT_CACHE: "local" } }), "both cache and environment.REFRACT_CACHE"],
  [withLogs({ cacheMaxMiB: 0 }), "cacheMaxMiB is 0, but must be at least 1"],
  [withLogs({ listSizes: "sources" }), '(did you mean "source"?)'],
  [withLogs({ listBudgetSeconds: 0 }), "listBudgetSeconds is 0, but must be more than 0"],
  [{ accessPoints: { Logs: logs } }, "the name of accessPoints.Logs must be 3 to 45"],
  [{ accessPoints: { "a--ol-s3": logs } }, "AWS reserves"],
  [{ ...withLogs({}), users: { a: user, b: user } }, "users.b has the same accessKeyId as users.a"],
  [{ ...withLogs({}), users: {} }, "users is empty"],
  [{ ...withLogs({}), users: { a: { ...user, allow: undefined } } }, "users.a needs allow or grants"],
  [{ ...withLogs({}), users: { a: { ...user, grants: { samples: ["raed"] } } } }, '"read"'],
  [
    { ...withLogs({}), users: { a: { ...user, grants: { logs: ["write"] } } } },
    "grant write and annotate on its bucket",
  ],
  [{ ...withLogs({ cache: "s3://kept" }), users: { a: { ...user, grants: { kept: ["read"] } } } }, "in users.a.grants"],
  [{ ...withLogs({ cache: "s3://kept" }), users: { a: user }, anonymous: { kept: ["read"] } }, "also in anonymous"],
  [{ ...withLogs({}), anonymous: { samples: ["read"] } }, "anonymous needs users"],
  [{ ...withLogs({}), users: { a: user }, anonymous: { logs: ["read"] } }, "refuses unsigned requests"],
])("mistake %# is named", (config, message) => {
  expect(() => toProject("config", config, "/project")).toThrow(message);
});

test("a secret's value is never shown", () => {
  const config = { ...withLogs({}), users: { a: { ...user, secretAccessKey: 123456 } } };
  expect(() => toProject("config", config, "/project")).toThrow(
    /^config: users.a.secretAccessKey must be text, or \D+ environment$/,
  );
});

test("settings reach the function as environment variables", () => {
  const settings = { cache: "shared", cacheMaxMiB: 64, listSizes: "source", listBudgetSeconds: 0.5 };
  const [logs] = toProject("config", withLogs({ ...settings, environment: { OWN: "1" } }), "/project").accessPoints;
  expect(functionEnvironment(logs)).toEqual({
    OWN: "1",
    REFRACT_BACKGROUND: '{"bucket":"samples","requestSeconds":60}',
    REFRACT_CACHE: "s3://logs-refract-cache",
    REFRACT_CACHE_MAX_MIB: "64",
    REFRACT_LIST_SIZES: "source",
    REFRACT_LIST_BUDGET_SECONDS: "0.5",
  });
  expect(functionEnvironment(logs, "deployed").REFRACT_CACHE).toBe("s3://deployed");
});

test.each([
  ["s3://kept", ""],
  ["s3://kept/", ""],
  ["s3://kept/a", "a/"],
  ["s3://kept//a//b/", "a/b/"],
])("the cache %s has the prefix %j", (cache, prefix) => {
  const [logs] = toProject("config", withLogs({ cache }), "/project").accessPoints;
  expect(cacheBucketOf(logs)).toEqual({ bucket: "kept", prefix });
});

function configFile(source: string) {
  const dir = makeFolder({ "refract.config.ts": source, "bucket.txt": "from-file" });
  onTestFinished(() => rmSync(dir, { recursive: true }));
  return join(dir, "refract.config.ts");
}

test("a TypeScript config loads without node_modules, and finds the files beside it", async () => {
  const file = configFile(`import { readFileSync } from "node:fs";
    import { defineConfig } from "s3-refract";
    const bucket: string = readFileSync(new URL("bucket.txt", import.meta.url), "utf8");
    export default defineConfig({ accessPoints: { logs: { bucket, function: "f/logs.ts", payload: { a: 1 } } } });`);
  expect((await loadProject(file)).accessPoints).toMatchObject([
    { name: "logs", bucket: "from-file", file: join(file, "../f/logs.ts"), payload: '{"a":1}', timeoutSeconds: 60 },
  ]);
});

test.each([
  ["export const config = {};", "has no default export"],
  ["export default {", "refract.config.ts:1:17: Expected"],
  ['throw new Error("no settings");', "failed to load: Error: no settings"],
])("a config that reads %s is refused", async (source, message) => {
  await expect(loadProject(configFile(source))).rejects.toThrow(message);
});

test("with no config, the shipped functions serve the bucket samples", async () => {
  const { accessPoints } = await loadProject(undefined);
  expect(accessPoints).toContainEqual(expect.objectContaining({ name: "decompress", bucket: "samples" }));
});
