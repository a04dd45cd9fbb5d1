// Renamed keys and archives' folders, beside a plain bucket that holds the expected keys.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { rawTar } from "../support/tar.ts";
import { rawZip } from "../transforms/decompress/zip-support.ts";
import { keysOf, queriesOver, shownKeys } from "./expected-keys.ts";
import { startGatewayFor, startOrigin } from "./gateway-host.ts";
import { listObjects, listPages } from "./listing.ts";
import { startAccessPoints } from "./object-lambda-host.ts";
import { put, send } from "./wire.ts";

const UNPACK = `import { archives, decompress, defineTransform, mapLines, pipe, S3Error, when } from "s3-refract";
  function decide({ key, member, caller }) {
    if (caller.name === "ben" && /secret.*\\.(gz|zip)$/.test(member ?? key)) throw new S3Error("AccessDenied");
  }
  const blank = when({ key: ["rules/*.csv.gz", "rules/*.zip/hr/*"] }, mapLines(() => "blanked"));
  export default pipe(defineTransform({ name: "guard", decide }), archives(), decompress(), blank);`;
const ACCESS_POINTS = {
  unpack: { code: UNPACK, keys: "output", authorize: "role" },
  hiding: { code: UNPACK, keys: "output", authorize: "role", listRefused: "hide" },
};
const ARCHIVES = { "a.zip": rawZip, "a.tar": rawTar, "a.tar.gz": (members) => gzipSync(rawTar(members)) };

const rename = (key) => key.replace(/\.gz$/, "");
const textOf = (path) => `the text of ${path}\n`;
const bytesOf = (path) => Buffer.from(path.endsWith(".gz") ? gzipSync(textOf(path)) : textOf(path));

async function startBehindGateway() {
  const origin = await startOrigin();
  const gateway = await startGatewayFor(origin.endpoint, ACCESS_POINTS);
  const stop = () => gateway.stop().then(() => origin.stop());
  return { source: origin.bucket("source"), plain: origin.bucket("plain"), accessPoint: gateway.accessPoint, stop };
}

describe.each([
  ["Object Lambda", 1, () => startAccessPoints(ACCESS_POINTS)],
  ["the gateway", 2, startBehindGateway],
])("through %s", (_name, seed, start) => {
  let host;
  const stored: string[] = [];
  const expected: string[] = [];

  async function expectKeys(folder, names) {
    for (const [shown, name] of shownKeys(names, rename)) {
      expected.push(folder + shown);
      await put(host.plain, folder + shown, textOf(name));
    }
    stored.push(...names.map((name) => folder + name));
  }

  beforeAll(async () => {
    host = await start();
    const setOf = (length) => fc.uniqueArray(keysOf([".gz"]), { minLength: length, maxLength: length });
    const [objects] = fc.sample(setOf(16), { seed, numRuns: 1 });
    const names = [...new Set([...objects, "a.zip.bak", "a.zip-1.gz", "a.zip0"])];
    for (const name of names) await put(host.source, `r/${name}`, bytesOf(name));
    await expectKeys("r/", names);
    const memberSets = fc.sample(setOf(5), { seed, numRuns: 3 });
    for (const [index, [key, pack]] of Object.entries(ARCHIVES).entries()) {
      await put(host.source, `r/${key}`, pack(memberSets[index].map((name) => ({ name, content: bytesOf(name) }))));
      await expectKeys(`r/${key}/`, memberSets[index]);
      stored.push(`r/${key}`);
    }
  });
  afterAll(() => host?.stop());

  test("each page of each listing is the plain bucket's", async () => {
    const essence = (pages) => pages.map((page) => [page.objects.map(({ key, size }) => [key, size]), page.prefixes]);
    const property = fc.asyncProperty(queriesOver([...stored, ...expected], "r/"), async (query) => {
      const pages = await listPages(host.accessPoint("unpack"), query);
      expect(essence(pages)).toEqual(essence(await listPages(host.plain, query)));
    });
    await fc.assert(property, { seed, numRuns: Number(process.env.RUNS ?? 15), endOnFailure: true });
  });

  test("each new and each stored key reads as in the plain bucket, and as it is listed", async () => {
    const listed = new Map((await listObjects(host.accessPoint("unpack"), "r/")).map((each) => [each.key, each]));
    const readers = [host.accessPoint("unpack"), host.functionUrl?.("unpack")].filter(Boolean);
    const calls = [{}, { method: "HEAD" }, { headers: { range: "bytes=4-14" } }];
    const essence = ({ status, body, headers }) =>
      status >= 400 ? status : [status, String(body), headers["content-range"]];
    for (const [index, key] of [...new Set([...expected, ...stored])].entries()) {
      const call = { key, ...calls[index % calls.length] };
      const answer = await send(readers[index % readers.length], call);
      expect(essence(answer), key).toEqual(essence(await send(host.plain, call)));
      // A Function URL runs a bundle of its own.
      if (index % readers.length === 0) expect(answer.headers.etag, key).toBe(listed.get(key)?.etag);
    }
  });

  test("rules see the stored key, whatever name is asked for", async () => {
    const member = (name) => ({ name, content: bytesOf(name) });
    for (const key of ["a.csv.gz", "secret.txt.gz"]) await put(host.source, `rules/${key}`, bytesOf(key));
    await put(host.source, "rules/secret.zip", rawZip([member("plans.txt")]));
    await put(host.source, "rules/open.zip", rawZip(["hr/a.txt", "b.txt", "secret/c.gz"].map(member)));
    const read = async (key, caller) => {
      const { status, body } = await send(host.accessPoint("unpack", caller), { key: `rules/${key}` });
      return status === 200 ? String(body) : status;
    };
    const keys = ["a.csv", "open.zip/hr/a.txt", "secret.txt", "secret.zip/plans.txt", "open.zip/secret/c"];
    expect(await Promise.all(keys.map((key) => read(key, "ben")))).toEqual(["blanked\n", "blanked\n", 403, 403, 403]);
    expect(await read("secret.zip/plans.txt", "ana")).toBe(textOf("plans.txt"));

    const namesIn = async (name, query) =>
      (await listPages(host.accessPoint(name, "ben"), { version: 2, ...query })).flatMap(({ objects, prefixes }) =>
        [...objects.map(({ key }) => key), ...prefixes].map((key) => key.slice(query.prefix.length)),
      );
    expect(await namesIn("unpack", { prefix: "rules/s" })).toEqual(["ecret.txt", "ecret.zip"]);
    await expect(namesIn("unpack", { prefix: "rules/secret.zip/" })).rejects.toThrow(/AccessDenied/);
    expect(await namesIn("hiding", { prefix: "rules/", delimiter: "/" })).toEqual(["a.csv", "open.zip/"]);
    expect(await namesIn("hiding", { prefix: "rules/open.zip/", delimiter: "/" })).toEqual(["b.txt", "hr/"]);
    expect(await namesIn("hiding", { prefix: "rules/secret.zip/" })).toEqual([]);
  });
});
