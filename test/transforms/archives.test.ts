import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Trace } from "../../lib/core/request.ts";
import { archives, decompress, mapText, pipe, redactPii, S3Error, when } from "../../lib/index.ts";
import { memoryCache } from "../../lib/storage/cache/memory-cache.ts";
import { range, startOrigin } from "../core/harness.ts";
import { rawTar } from "../support/tar.ts";
import { fixture, rawZip } from "./decompress/zip-support.ts";

async function over(objects, transform = archives(), options = {}) {
  const origin = await startOrigin();
  for (const [key, body] of Object.entries(objects)) await origin.put(key, body);
  const core = origin.instance(transform, options);
  const keys = async (query = {}) => (await core.list(query)).objects.map(({ key }) => key);
  const text = async (key, more?) => String(Buffer.from((await core.get(key, more)).body));
  return { ...origin, core, keys, text };
}

const link = (name, linkTo, size?) => ({ name, type: "1", linkTo, size });

test("members are objects of their own for later stages, with or without new names", async () => {
  const zip = rawZip([{ name: "data/a.csv.gz", content: gzipSync("id,email\n1,ana@example.org\n") }]);
  const transform = pipe(archives(), decompress(), redactPii({ types: ["EMAIL"] }));
  for (const [keys, key] of [
    ["source", "drop.ZIP/data/a.csv.gz"],
    ["output", "drop.ZIP/data/a.csv"],
  ]) {
    const bucket = await over({ "drop.ZIP": zip }, transform, { keys });
    expect([await bucket.keys(), await bucket.text(key)]).toEqual([[key], "id,email\n1,[EMAIL]\n"]);
    expect((await bucket.core.head(key)).headers).toMatchObject({ "content-type": "text/csv", "content-length": "19" });
    await expect(bucket.core.get("drop.ZIP")).rejects.toMatchObject({ code: "NoSuchKey" });
  }
});

test("names stay inside their folder, and only files are shown", async () => {
  const names = ["../../up", "/etc/root", "C:\\win\\x", "./a//b", "folder/", "__MACOSX/._up"];
  const others = [..."23456"].map((type) => ({ name: `type-${type}`, type }));
  const { keys, text } = await over({ "a.tar": rawTar([...names, ...others]), "b.zip": rawZip(names) });
  const inside = ["a/b", "etc/root", "up", "win/x"];
  expect(await keys()).toEqual(["a.tar", "b.zip"].flatMap((key) => inside.map((name) => `${key}/${name}`)));
  expect(await text("b.zip/up")).toBe("../../up");
});

test.each(["gnu", "pax", "ustar"])("GNU tar's %s format keeps long and accented names", async (format) => {
  const key = `${format}.tar.xz`;
  const { keys, text } = await over({ [key]: readFileSync(new URL(`../fixtures/tar/${key}`, import.meta.url)) });
  const long = `${key}/${"d".repeat(90)}/${"n".repeat(60)}.txt`;
  expect([await keys(), await text(long)]).toEqual([[`${key}/café.txt`, long, `${key}/empty`], "long\n"]);
});

describe("a folder holds what extracting the archive would leave", () => {
  async function extracted(key, archive, transform = archives()) {
    const { keys, text } = await over({ [key]: archive }, transform);
    const read = async (path) => [path.slice(key.length + 1), await text(path).catch((error) => error.message)];
    return Object.fromEntries(await Promise.all((await keys()).map(read)));
  }
  const file = (name, content) => ({ name, content: Buffer.from(content) });

  test("a hard link has the bytes that its target had then, whatever size it states", async () => {
    const entries = [
      file("./a", "old"),
      link("b", "./a", 600),
      "c",
      link("d", "b"),
      file("a", "new"),
      link("e", "none"),
    ];
    expect(await extracted("a.tar", rawTar(entries))).toEqual({
      a: "new",
      b: "old",
      c: "c",
      d: "old",
      e: expect.stringMatching(/hard link to no file/),
    });
  });

  test("the last entry of a name counts", async () => {
    const entries = [file("a", "old"), "b", file("./a", "newer")];
    expect(await extracted("a.zip", rawZip(entries))).toEqual({ a: "newer", b: "b" });
    expect(await extracted("a.tar", rawTar([...entries, { name: "b", type: "2" }]))).toEqual({ a: "newer" });
  });

  test("padding after a tar's end may hold anything", async () => {
    expect(await extracted("a.tar", Buffer.concat([rawTar(["a"]), Buffer.alloc(3000, "x")]))).toEqual({ a: "a" });
  });

  test.each(["gnu", "pax-0.0", "pax-0.1", "pax-1.0"])(
    "in GNU tar's %s, a sparse file fails alone, and a long link holds",
    async (format) => {
      const archive = readFileSync(new URL(`../fixtures/tar/sparse-${format}.tar.xz`, import.meta.url));
      expect(await extracted("a.tar.xz", archive)).toEqual({
        "holes.db": expect.stringMatching(/sparse/),
        ["n".repeat(120)]: "long\n",
        link: "long\n",
      });
      const { core } = await over({ "a.tar.xz": archive }, archives(), { listSizes: "source" });
      expect((await core.list()).objects.map(({ size }) => size)).toEqual([4096, 5, 5]);
    },
  );

  test.each([
    ["shift_jis", "835c837483672f955c2e637376", "ソフト/表.csv"],
    ["euc-kr", "8c632e637376", "똠.csv"],
    ["cp866", "8ee2e7f1e22e637376", "Отчёт.csv"],
    ["windows-1252", "809c2e637376", "€œ.csv"],
  ])("nameEncoding %s reads the names that are not UTF-8", async (nameEncoding, hex, name) => {
    const entries = [file(Buffer.from(hex, "hex"), "x"), "é"];
    for (const [key, archive] of [
      ["a.zip", rawZip(entries)],
      ["a.tar", rawTar(entries)],
    ])
      expect(await extracted(key, archive, archives({ nameEncoding }))).toEqual({ [name]: "x", é: "é" });
    expect(() => archives({ nameEncoding: `${nameEncoding}x` })).toThrow(/nameEncoding.*must be a WHATWG label/);
  });
});

test("packages, inner archives, archives that a rule leaves out, and those beside real keys stay files", async () => {
  const zip = rawZip(["a"]);
  const objects = { "in/a.jar": zip, "in/b.xlsx": zip, "in/c.zip": zip, "in/c.zip/real": "x", "out/e.zip": zip };
  const nested = { "in/d.zip": rawZip([{ name: "inner.zip", content: zip }]) };
  const { keys, core } = await over({ ...objects, ...nested }, when({ key: "in/*" }, archives()));
  const expected = [...Object.keys(objects), "in/d.zip/inner.zip"].sort();
  expect(await keys()).toEqual(expected);
  for (const key of expected)
    expect((await core.head(key)).headers["content-length"]).toMatch(RegExp(`^(1|${zip.length})$`));
  await expect(core.get("in/c.zip/a")).rejects.toMatchObject({ code: "NoSuchKey" });
});

describe("an archive that cannot be shown whole", () => {
  const tar = rawTar(["a", "b", "c"]);
  const overlapping = rawZip(["a", "b"]);
  overlapping.writeUInt32LE(0, overlapping.lastIndexOf("PK\x01\x02") + 42);
  const zeros = gzipSync(rawTar([{ name: "a", content: Buffer.alloc(4 * 2 ** 20) }]));
  const CASES = [
    ["cut.zip", rawZip(["a", "b"]).subarray(0, 70), /no central directory/],
    ["cut-between-members.tar", tar.subarray(0, 2048), /truncated/],
    ["cut-in-the-checksum.tgz", gzipSync(tar).subarray(0, -4), /truncated/],
    ["flipped.tar", Buffer.from(tar).fill("x", 1024, 1025), /header is damaged/],
    ["joined.tar", Buffer.concat([tar, tar]), /several archives joined/],
    ["text.tar", "no archive\n".repeat(100), /no tar header/],
    ["zeroed.tar", Buffer.from(tar).fill(0, 2048, 2560), /header is damaged/],
    ["foreign.zip", rawZip([{ name: Buffer.from([0x81]), content: tar }]), /nameEncoding/],
    [
      "links.tar",
      rawTar([{ name: "a", content: Buffer.alloc(2 ** 20) }, link("b", "a"), link("c", "a")]),
      /maxOutputBytes/,
    ],
    ["locked.zip", fixture("encrypted"), /encryption/],
    ["overlapping.zip", overlapping, /overlap/],
    ["many.zip", rawZip([..."abcde"]), /maxMembers/],
    ["long.tar", rawTar(["n".repeat(1020)]), /too long for a key/],
    ["bomb.zip", rawZip([{ name: "a", size: 2 ** 21 }]), /maxExpansion/],
    ["bomb.tar.gz", zeros, /maxExpansion/],
  ] as const;

  test("fails each listing that enters it and each read, by name and with the cause", async () => {
    const { core, keys } = await over(
      Object.fromEntries(CASES),
      archives({ maxMembers: 4, maxExpansion: 100, maxOutputBytes: 2.5 * 2 ** 20, nameEncoding: "sjis" }),
    );
    for (const [key, , cause] of CASES) {
      const refusal = { status: 400, message: expect.stringMatching(RegExp(`"${key}".*${cause.source}`)) };
      await expect(keys({ prefix: key })).rejects.toMatchObject(refusal);
      await expect(core.get(`${key}/a`)).rejects.toMatchObject(refusal);
    }
    expect((await core.list({ delimiter: "/" })).prefixes).toHaveLength(CASES.length);
  });

  test("stops a listing of other keys only twice, and is then a placeholder for each likely suffix", async () => {
    const { core, keys } = await over({ a: "1", "b.zip": CASES[0][1], c: "2" });
    for (const _ of [1, 2]) await expect(keys()).rejects.toThrow(/"b.zip".*no central directory/);
    const suffixes = ["avro", "csv", "json", "jsonl", "ndjson", "parquet", "tsv"];
    expect((await core.list({})).objects).toMatchObject([
      { key: "a" },
      ...suffixes.map((suffix) => ({ key: `b.zip/unreadable.${suffix}`, size: 4096 })),
      { key: "c" },
    ]);
    expect(await keys({ marker: "b.zip/unreadable.parquet" })).toEqual(["b.zip/unreadable.tsv", "c"]);
    await expect(core.get("b.zip/unreadable.csv")).rejects.toThrow(/no central directory/);
    await expect(keys({ prefix: "b.zip/" })).rejects.toThrow(/no central directory/);
  });

  test("a damaged member fails alone, in a range too", async () => {
    const { text } = await over({ "a.zip": rawZip(["good", { name: "bad", data: Buffer.from("BAD") }]) });
    expect(await text("a.zip/good")).toBe("good");
    await expect(text("a.zip/bad", range("0-0"))).rejects.toThrow(/CRC-32/);
  });
});

describe("costs", () => {
  const noise = (length) => createHash("shake256", { outputLength: length }).update(String(length)).digest();
  const members = Array.from({ length: 20 }, (_, index) => ({ name: `m${index}`, content: noise(30_000 + index) }));

  test("once the directory is known, a member of a ZIP costs its own bytes", async () => {
    const { core } = await over({ "a.zip": rawZip(members) });
    await core.head("a.zip/m0");
    const trace = new Trace();
    expect(Buffer.from((await core.get("a.zip/m7", { trace })).body).equals(members[7].content)).toBe(true);
    expect(trace.bytesIn).toBeLessThan(30_100);
  });

  test("listing and copying a compressed tar reads it once", async () => {
    const packed = gzipSync(rawTar(members));
    const { core } = await over({ "a.tar.gz": packed }, pipe(archives(), decompress()));
    const trace = new Trace();
    expect((await core.list({}, { trace })).objects).toHaveLength(members.length);
    for (const { name, content } of members)
      expect(Buffer.from((await core.get(`a.tar.gz/${name}`, { trace })).body).equals(content)).toBe(true);
    expect(trace.bytesIn / packed.length).toBeCloseTo(1, 1);
  });

  test("a compressed tar that the cache cannot hold is read from its restart points", async () => {
    const large = Array.from({ length: 12 }, (_, index) => ({ name: `m${index}`, content: noise(2 ** 21 + index) }));
    const packed = gzipSync(rawTar(large), { level: 1 });
    const { core } = await over({ "a.tgz": packed }, archives(), { cache: memoryCache(8 * 2 ** 20) });
    const trace = new Trace();
    for (const { name, content } of large)
      expect(Buffer.from((await core.get(`a.tgz/${name}`, { trace })).body).equals(content)).toBe(true);
    expect(trace.bytesIn / packed.length).toBeLessThan(3);
  });

  test("the background makes an uploaded archive's directory, and a member that was handed over", async () => {
    const { core } = await over({ "a.tgz": gzipSync(rawTar(members)), "b.zip": rawZip(members) });
    await core.warm("a.tgz");
    await core.finish({ key: "b.zip", member: "m3", payload: "" });
    const trace = new Trace();
    for (const key of ["a.tgz/m3", "b.zip/m3"])
      expect(Buffer.from((await core.get(key, { trace })).body).equals(members[3].content)).toBe(true);
    expect(trace.bytesIn).toBeLessThan(10);
  });

  test("a plain tar's directory leaps over large members", async () => {
    const { core } = await over({ "a.tar": rawTar([{ name: "a", content: Buffer.alloc(12 * 2 ** 20) }, "b"]) });
    const trace = new Trace();
    expect(String((await core.get("a.tar/b", { trace })).body)).toBe("b");
    expect(trace.bytesIn).toBeLessThan(4 * 2 ** 20);
  });
});

test("a replaced archive shows its new members", async () => {
  const { put, keys, text } = await over({ "a.zip": rawZip(["old", "same"]) });
  expect(await text("a.zip/same")).toBe("same");
  await put("a.zip", rawZip([{ name: "same", content: Buffer.from("changed") }]));
  expect([await keys(), await text("a.zip/same")]).toEqual([["a.zip/same"], "changed"]);
});

test("an archive that is deleted while it is listed leaves the other keys", async () => {
  for (const moment of ["archive", "member"]) {
    const origin = await startOrigin();
    for (const key of ["a.zip", "b.zip", "c.zip"]) await origin.put(key, rawZip(["m"]));
    const deleting = {
      name: "deleting",
      async decide({ key, member }) {
        if (key === "b.zip" && moment === (member ? "member" : "archive")) await origin.remove(key);
      },
    };
    const { objects } = await origin
      .instance(
        pipe(
          archives(),
          deleting,
          mapText((text) => text),
        ),
      )
      .list();
    expect(
      objects.map(({ key }) => key),
      moment,
    ).toEqual(["a.zip/m", "c.zip/m"]);
  }
});

test("a refusal that waits for a damaged file's name still hides it, and hides no other damaged file", async () => {
  const deny = { name: "deny", decide: () => Promise.reject(new S3Error("AccessDenied", "No.")) };
  const objects = { "a.csv.gz": "damaged", "b.txt.gz": "damaged", "c.zip": "damaged", "d.zip": rawZip(["d.csv"]) };
  const { core } = await over(objects, pipe(archives(), decompress(), when({ key: "*.csv" }, deny)), {
    listRefused: "hide",
  });
  expect(await core.list({ delimiter: "/" })).toMatchObject({ objects: [{ key: "b.txt.gz" }], prefixes: ["c.zip/"] });
});
