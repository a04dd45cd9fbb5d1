// The simulator and the core share these rules, so they are pinned here to literal values.
import { expect, test } from "vitest";
import { checkConditions } from "../../lib/s3/conditions.ts";
import { parseRange, resolveRange } from "../../lib/s3/range.ts";

const outcome = (attempt) => {
  try {
    return attempt();
  } catch (error) {
    return error.status;
  }
};

test.each([
  ["bytes=0-9", { start: 0, end: 10 }],
  ["bytes=99-500", { start: 99, end: 100 }],
  ["bytes=90-", { start: 90, end: 100 }],
  ["bytes=-500", { start: 0, end: 100 }],
  ["bytes=-1", { start: 99, end: 100 }],
  ["bytes=100-", 416],
  ["bytes=200-300", 416],
  ["bytes=-0", 416],
  ["bytes=5-4", undefined],
  ["bytes=0-1,3-4", undefined],
  ["lines=0-1", undefined],
])("%s of 100 bytes", (header, expected) => {
  const range = parseRange(header);
  expect(range && outcome(() => resolveRange(range, 100))).toEqual(expected);
});

const [before, same] = ["Mon, 01 Jan 2024 00:00:00 GMT", "Tue, 02 Jan 2024 00:00:00 GMT"];
test.each([
  [{ "if-match": '"x", "a"', "if-unmodified-since": before }, "proceed"],
  [{ "if-match": '"x"', "if-none-match": '"a"' }, 412],
  [{ "if-unmodified-since": before }, 412],
  [{ "if-unmodified-since": same }, "proceed"],
  [{ "if-none-match": "a", "if-modified-since": before }, "not-modified"],
  [{ "if-none-match": '"x"', "if-modified-since": same }, "proceed"],
  [{ "if-none-match": "*" }, "not-modified"],
  [{ "if-modified-since": same }, "not-modified"],
  [{ "if-modified-since": "soon" }, "proceed"],
])("%j", (headers, expected) => {
  const object = { etag: '"a"', lastModified: new Date("2024-01-02T00:00:00.500Z") };
  expect(outcome(() => checkConditions((name) => headers[name], object))).toBe(expected);
});
