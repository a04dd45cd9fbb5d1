import { crc32 } from "node:zlib";
import JSZip from "jszip";
import { describe, expect, it } from "vitest";
import { open, rawZip, read } from "./zip-support.ts";

const nameOf = async (archive: Buffer) => (await open(archive)).file?.name;

describe("choosing a ZIP entry", () => {
  it("takes the one real file among directories and clutter", async () => {
    const clutter = ["d/", "__MACOSX/d/._a.csv", "d/.DS_Store", "Thumbs.db", "._a.csv"];
    expect(await nameOf(rawZip([...clutter, "d/a.csv"]))).toBe("d/a.csv");
  });

  it("does not take a symbolic link for a file", async () => {
    const zip = new JSZip().file("a", "text").file("link", "a", { unixPermissions: 0o120777 });
    expect(await nameOf(await zip.generateAsync({ type: "nodebuffer", platform: "UNIX" }))).toBe("a");
  });

  it("lists the entries and the ways to pick one", async () => {
    const archive = rawZip(["a", "b\n"]);
    const message = expect.stringMatching(/"a", "b\\n".*\?entry=NAME.*x-refract-entry.*entry option/);
    await expect(read(archive)).rejects.toMatchObject({
      code: "InvalidRequest",
      status: 400,
      permanent: true,
      message,
    });
    await expect(read(archive, { entry: "c" })).rejects.toMatchObject({ code: "NoSuchKey", status: 404, message });
    expect(String(await read(archive, { entry: "a" }))).toBe("a");
  });

  it("calls equal names ambiguous", async () => {
    await expect(read(rawZip(["a", "a"]))).rejects.toThrow(/ambiguous/);
    await expect(read(rawZip(["a", "b", "a"]), { entry: "a" })).rejects.toThrow(/ambiguous/);
    expect(String(await read(rawZip(["a", "b", "a"]), { entry: "b" }))).toBe("b");
  });

  it("says when there are no files", async () => {
    await expect(read(rawZip([]))).rejects.toThrow(/holds no files/);
    await expect(read(rawZip(["d/"]), { entry: "d/" })).rejects.toThrow(/holds no files/);
  });

  it.each([65_535, 65_537])("reads %i entries without Zip64, in three ranges", async (count) => {
    const archive = rawZip(Array.from({ length: count }, (_, at) => `f${at}`));
    const { file, seen } = await open(archive, { entry: "f40000" });
    for await (const chunk of file?.body() ?? []) expect(String(chunk)).toBe("f40000");
    expect(seen).toMatchObject({ ranges: 3, unclosed: 0 });
    await expect(read(archive)).rejects.toThrow(/^.{1400,1600} and 65\d{3} more\./);
  });

  it.each([
    "[Content_Types].xml",
    "META-INF/manifest.xml",
    "META-INF/container.xml",
    "META-INF/MANIFEST.MF",
    "AndroidManifest.xml",
  ])("leaves a package with %s whole, unless it is named .zip or an entry is asked for", async (marker) => {
    const archive = rawZip(["a", marker]);
    expect((await open(archive, { key: "report" })).file).toBeUndefined();
    expect(String(await read(archive, { key: "report", entry: "a" }))).toBe("a");
    await expect(read(archive, { key: "REPORT.ZIP" })).rejects.toThrow(/2 files/);
  });
});

describe("ZIP entry names", () => {
  it("reads CP437, unflagged UTF-8 and backslashes", async () => {
    expect(await nameOf(rawZip([{ name: Buffer.from("caf\x82 \xe1\xfe", "latin1") }]))).toBe("café ß■");
    expect(await nameOf(rawZip(["日本.txt"]))).toBe("日本.txt");
    expect(await nameOf(rawZip(["d\\", "d\\a"]))).toBe("d/a");
  });

  it("matches composed and decomposed accents", async () => {
    expect(String(await read(rawZip(["a", "e\u0301"]), { entry: "\u00e9" }))).toBe("e\u0301");
    expect(String(await read(rawZip(["a", "\u00e9"]), { entry: "e\u0301" }))).toBe("\u00e9");
  });

  it("uses the Unicode path field unless it is stale", async () => {
    const extra = Buffer.from("up\x07\0\x01....я");
    extra.writeUInt32LE(crc32("?"), 5);
    expect(await nameOf(rawZip([{ name: "?", extra }]))).toBe("я");
    expect(await nameOf(rawZip([{ name: "renamed", extra }]))).toBe("renamed");
  });
});
