import { gzipSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { decompress, mapBytes, mapText, pipe } from "../../lib/index.ts";
import { checkChunking, runTransform } from "../../lib/testing/index.ts";

const same = (content) => content;

test("mapBytes may work in place, and announces its size", async () => {
  const reverse = mapBytes((bytes) => bytes.reverse());
  expect(await runTransform(reverse, "abc")).toMatchObject({ text: "cba", size: 3 });
  await checkChunking(reverse, "abc");
});

test.each([
  ["\ufeff", "utf8"],
  ["\ufeff", "utf16le"],
  ["", "latin1"],
])("mapText keeps %j in %s", async (bom, encoding) => {
  const sign = mapText({
    decide: (r) => r.caller.name,
    map: async (text, { variant }) => `${variant}: ${text.toUpperCase()}`,
  });
  const { body } = await runTransform(sign, Buffer.from(`${bom}zoë a\r\n`, encoding));
  expect(body).toEqual(Buffer.from(`${bom}test: ZOË A\r\n`, encoding));
});

test.each([mapBytes, mapText])("%o takes up to maxBytes, and refuses a known size unread", async (part) => {
  const limited = part(same, { maxBytes: 3 });
  const tooLarge = { code: "EntityTooLarge", permanent: true };
  for (const text of ["", "abc"]) expect((await runTransform(limited, text)).text).toBe(text);
  await expect(runTransform(pipe(decompress(), limited), gzipSync("abcd"))).rejects.toMatchObject(tooLarge);
  const body = vi.fn();
  await expect(limited.open({ size: 4, body }, {})).rejects.toMatchObject(tooLarge);
  expect(body).not.toHaveBeenCalled();
});

test.each([mapBytes, mapText])("%o names a mistake", async (part) => {
  expect(() => part(same, { maxByte: 1 })).toThrow(/did you mean "maxBytes"/);
  await expect(
    runTransform(
      part(() => {}),
      "a",
    ),
  ).rejects.toThrow(/must return/);
});
