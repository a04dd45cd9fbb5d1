import { gzipSync } from "node:zlib";
import { mapLines } from "s3-refract";
import { expect, test } from "vitest";
import { runTransform } from "../../lib/testing/index.ts";

const shout = mapLines((line) => (line === "drop" ? undefined : line.toUpperCase()));
const ENCODINGS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with BOM": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16LE without BOM": (text) => Buffer.from(text, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "Windows-1252": (text) => Buffer.from(text.replaceAll("€", "\x80"), "latin1"),
};

test.each(Object.entries(ENCODINGS))("%s comes back in its own encoding, with its line ends", async (_name, encode) => {
  for (const chunkSize of [1, 65_536]) {
    const { body } = await runTransform(shout, encode("drop\r\n5 €\r\n\nmac\rjosé"), { chunkSize });
    expect(body).toEqual(encode("5 €\r\n\nMAC\rJOSÉ"));
  }
});

test.each(Object.entries(ENCODINGS))("%s: characters and CRLF may straddle a block", async (name, encode) => {
  const tail = name === "Windows-1252" ? "é\r\nb" : "é😀\r\nb";
  const counted = mapLines((line) => String([...line].length));
  for (const base of [32_760, 65_526]) {
    for (let length = base; length < base + 11; length++) {
      const { body } = await runTransform(counted, encode("a".repeat(length) + tail));
      expect(body).toEqual(encode(`${length + [...tail].length - 3}\r\n1`));
    }
  }
});

test("an empty object has no lines, and the function may be async", async () => {
  const marked = mapLines(async (line) => `>${line}`);
  expect((await runTransform(marked, "")).body.toString()).toBe("");
  expect((await runTransform(marked, "a\n")).body.toString()).toBe(">a\n");
});

test.each([
  [gzipSync("a\n"), /looks binary/],
  [Buffer.concat([Buffer.from("é ü ñ "), Buffer.from([0xff])]), /invalid UTF-8/],
  [Buffer.from([0xff, 0xfe, 0x61]), /invalid UTF-16LE/],
])("what is not text is refused with the cause (%#)", async (bytes, message) => {
  await expect(runTransform(shout, bytes)).rejects.toMatchObject({
    code: "UnexpectedContent",
    message: expect.stringMatching(message),
  });
});

test("a line past the limit is refused", async () => {
  await expect(runTransform(mapLines(undefined, { maxLineLength: 3 }), "abc\nabcd")).rejects.toThrow(/maxLineLength/);
});
