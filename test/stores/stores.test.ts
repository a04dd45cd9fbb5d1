import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { realObjectSuite } from "../clients/real-object-suite.ts";
import { clientOf, read } from "../hosts/gateway/access-support.ts";
import { ask, keysOf, records } from "../hosts/gateway/front-support.ts";
import { logBytes, sha256 } from "../support/bytes.ts";
import { startGateway, TEST_USERS } from "../support/gateway.ts";
import { s3Client } from "../support/s3-client.ts";
import { CREDENTIALS, STORES, startStore } from "./servers.ts";

const PATIENT = { timeout: 30_000 };
const config = {
  accessPoints: {
    decompress: { bucket: "source", function: "decompress" },
    policy: { bucket: "source", function: "annotation-policy" },
  },
  users: {
    ...TEST_USERS,
    admin: { ...keysOf("admin"), allow: ["*"] },
    ann: { ...keysOf("ann"), grants: { decompress: { rights: ["read", "list"], prefixes: ["t/ann/", "t/cy/"] } } },
  },
};
const env = { AWS_ACCESS_KEY_ID: CREDENTIALS.accessKeyId, AWS_SECRET_ACCESS_KEY: CREDENTIALS.secretAccessKey };

describe.each(Object.keys(STORES))("in front of %s", (name) => {
  let store;
  let gateways = [];
  beforeAll(async () => {
    store = await startStore(name, ["source", "outputs"]);
    const start = () => startGateway({ config, env, origin: store.endpoint, args: ["--cache", "s3://outputs/cache"] });
    gateways = await Promise.all([start(), start()]);
  });
  afterAll(async () => {
    await Promise.all(gateways.map((gateway) => gateway.stop()));
    await store?.stop();
  });

  const put = (Key, Body, more = {}) => store.s3.putObject({ Bucket: "source", Key, Body, ...more });
  const reader = (index = 0) => s3Client(gateways[index].endpoint);
  const text = (Key, index = 0) => read(reader(index), Key, "decompress");

  test.each([300_000, 40 * 2 ** 20])(
    "an output of %i bytes that one instance made is a hit on the other",
    async (size) => {
      const [Key, output] = [`shared-${size}.log.gz`, logBytes(size)];
      await put(Key, gzipSync(output, { level: 1 }));
      const { ETag } = await reader(0).headObject({ Bucket: "decompress", Key });
      const answer = await reader(1).getObject({ Bucket: "decompress", Key, IfMatch: ETag });
      expect(sha256(await answer.Body.transformToByteArray())).toBe(sha256(output));
      const hit = expect.objectContaining({ requestId: answer.$metadata.requestId, cache: "hit" });
      await expect.poll(() => records(gateways[1]), PATIENT).toContainEqual(hit);
      const tail = await reader(1).getObject({ Bucket: "decompress", Key, Range: "bytes=-1000" });
      expect(await tail.Body.transformToString()).toBe(String(output.subarray(-1000)));
    },
  );

  test("instances that both start cold agree", async () => {
    const [object, output] = [{ Bucket: "decompress", Key: "cold.log.gz" }, logBytes(3_000_000)];
    await put(object.Key, gzipSync(output));
    const [first, second] = await Promise.all([0, 1].map((index) => reader(index).headObject(object)));
    expect([second.ETag, second.ContentLength]).toEqual([first.ETag, output.length]);
    for (const index of [0, 1]) expect(sha256(await text(object.Key, index))).toBe(sha256(output));
  });

  test("an overwrite shows in the next read", async () => {
    for (const version of ["first", "other"]) {
      await put("changing.gz", gzipSync(version));
      expect([await text("changing.gz", 0), await text("changing.gz", 1)]).toEqual([version, version]);
    }
  });

  test("an object stored with Content-Encoding is decompressed once", async () => {
    await put("encoded.log", gzipSync("text"), { ContentEncoding: "gzip" });
    expect(await text("encoded.log")).toBe("text");
  });

  test.each(["a+b", "a b", "100%.csv", "a%20b", "q?x#y", "é", "<&>"])("the key %j is listed and read", async (odd) => {
    const Key = `odd/${odd}`;
    await put(Key, gzipSync(odd.repeat(3)));
    const { Contents } = await reader().listObjectsV2({ Bucket: "decompress", Prefix: Key });
    expect(Contents).toMatchObject([{ Key, Size: Buffer.byteLength(odd) * 3 }]);
    expect(await text(Key)).toBe(odd.repeat(3));
  });

  test("a key that is missing, or that the store might take for another, is not found", async () => {
    await put("hr/staff.csv", "text");
    await put("hr/2024/pay.csv", "text");
    await put("marked/", Buffer.alloc(0));
    await put("empty", Buffer.alloc(0));
    expect([await text("marked/"), await text("empty")]).toEqual(["", ""]);
    for (const key of [
      "missing",
      "hr",
      "marked",
      "/hr/staff.csv",
      "//hr/staff.csv",
      "hr//staff.csv",
      "hr///staff.csv",
      "hr//2024/pay.csv",
      "hr/2024//pay.csv",
      "./hr/staff.csv",
      "hr/./staff.csv",
      "hr/2024/../staff.csv",
      "x/../hr/staff.csv",
      "hr/staff.csv/",
    ])
      expect((await ask(gateways[0].endpoint, `/decompress/${key}`)).status, key).toBe(404);
  });

  test("an object's body is never taken for its annotation", async () => {
    for (const word of ["allow", "deny"]) await put(word, word);
    await put("note.txt", "Write to ana@example.com");
    expect(await read(reader(), "deny", "policy")).toBe("deny");
    expect(await read(reader(), "note.txt", "policy")).toMatch(/^Write to (?!ana@)/);
    const etagOf = async (client, Bucket) => (await client.headObject({ Bucket, Key: "allow" })).ETag;
    expect(await etagOf(reader(), "policy")).not.toBe(await etagOf(store.s3, "source"));
  });

  test.each([
    ["listObjects", {}, ["t/ann/1", "t/ann/a b/2", "t/ann/a+c", "t/cy/4"]],
    ["listObjectsV2", {}, ["t/ann/1", "t/ann/a b/2", "t/ann/a+c", "t/cy/4"]],
    ["listObjects", { Prefix: "t/ann/", Delimiter: "/" }, ["t/ann/1", "t/ann/a b/", "t/ann/a+c"]],
    ["listObjectsV2", { Prefix: "t/ann/", Delimiter: "/" }, ["t/ann/1", "t/ann/a b/", "t/ann/a+c"]],
    ["listObjectsV2", { Prefix: "t/", Delimiter: "/" }, ["t/ann/", "t/cy/"]],
  ])("%s with %j keeps to a user's prefixes, page by page", async (operation, query, expected) => {
    for (const key of ["ann/1", "ann/a b/2", "ann/a+c", "anna/2", "bob/3", "cy/4"]) await put(`t/${key}`, "text");
    const names = [];
    for (let page = { IsTruncated: true }; page.IsTruncated && names.length < 10; ) {
      const position = { Marker: page.NextMarker, ContinuationToken: page.NextContinuationToken };
      page = await clientOf(gateways[0].endpoint, "ann")[operation]({
        Bucket: "decompress",
        MaxKeys: 1,
        ...query,
        ...position,
      });
      names.push(
        ...[...(page.Contents ?? []), ...(page.CommonPrefixes ?? [])].map((entry) => entry.Key ?? entry.Prefix),
      );
    }
    expect(names).toEqual(expected);
  });

  realObjectSuite(() => ({
    endpoint: gateways[0].endpoint,
    accessPoint: "decompress",
    origin: { endpoint: store.endpoint, bucket: "source", credentials: { ...CREDENTIALS } },
  }));

  test("the gateways reported no trouble with the store", () => {
    const lines = gateways.flatMap((gateway) => gateway.output().trim().split("\n"));
    expect(lines.filter((line) => !/^(\{|listening)/.test(line))).toEqual([]);
  });
});
