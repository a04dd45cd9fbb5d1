import { describe, expect, test } from "vitest";
import { redactPii } from "../../../lib/index.ts";
import { runTransform } from "../../../lib/testing/run-transform.ts";
import { converted, jsonl, KEY, oneRole, rowsOf, shown } from "./support.ts";

async function under(action, values, type = "X") {
  const rows = values.map((v) => ({ v }));
  return (await shown(oneRole({ v: type }, { [type]: action }), rows)).map(({ v }) => v);
}

test.each([
  ["keep", ["a", 1, null], ["a", 1, null]],
  ["drop", ["a"], [undefined]],
  ["null", ["a", { b: 1 }], [null, null]],
  ["type", ["a", 5, null, ["a"]], ["[X]", "[X]", null, ["[X]"]]],
  ["mask", ["abc", 12, "😀é"], ["***", "**", "**"]],
  ["last4", ["4111 1111 1111 1234", "1234"], ["***************1234", "****"]],
  [{ first: 2 }, ["90210", 90210, "ab", "😀😀😀"], ["90***", "90***", "**", "😀😀*"]],
  [{ last: 3 }, ["90210", "abc"], ["**210", "***"]],
  [
    "year",
    ["1984-03-07", "1984-03-07T10:00:00Z", "7/3/1984", "soon", "1984-02-30", 5, null],
    ["1984-01-01", "1984-01-01", "1984-01-01", null, null, null, null],
  ],
  ["month", ["1984-03-07", "1984/03/07 10:00", "7/3/1984"], ["1984-03-01", "1984-03-01", null]],
  [
    { round: 1000 },
    [52345.67, -1, 3000, "1999", "1e4", "lots", true],
    [52000, -1000, 3000, "1000", "10000", null, null],
  ],
  [{ round: 0.1 }, [0.3, 0.29], [0.3, 0.2]],
])("%j", async (action, values, expected) => {
  expect(await under(action, values)).toEqual(expected);
});

test("a value that its action cannot read is counted", async () => {
  const { counts } = await runTransform(oneRole({ v: "BORN" }, { BORN: "year" }), "v\nsoon\n1984-03-07\nlater\n", {
    key: "t/a.csv",
  });
  expect(counts).toEqual({ "unreadable BORN": 2 });
});

test("a word is outside a range of dates, and is counted", async () => {
  const transform = oneRole({ day: "keep" }, {}, { day: { gte: "2020-01-01" } });
  const { text, counts } = await runTransform(transform, "day\nn/a\n2021-04-15\n2019-04-15\n", {
    key: "t/a.csv",
  });
  expect([text, counts]).toEqual(["day\n2021-04-15\n", { "unreadable in filter day": 1 }]);
});

test.each([
  ["t/a.csv", "v\n15/04/2021\n", { gte: "2020-01-01" }, /filter on "v".*not an ISO date/],
  ["t/a.csv", 'v\n"51,234"\n', { gt: 9 }, /filter on "v".*not a plain number/],
  ["t/v=15-04-2021/a.csv", "id\n1\n", { gte: "2020-01-01" }, /filter on "v".*not an ISO date/],
])("%s is refused where a row of %j may be within %j", async (key, text, range, cause) => {
  const transform = oneRole({ id: "keep", v: "keep" }, {}, { v: range });
  await expect(runTransform(transform, text, { key })).rejects.toThrow(cause);
});

test.each(["type", "mask", "last4", "pseudonym"])("%s gives what redactPii gives", async (action) => {
  const rows = ["Ann@Example.com", "ann%40example.com", "219-09-9999", "555.1230", "Zoë 😀", 123].map((v) => ({ v }));
  for (const type of ["EMAIL", "PHONE", "PASSWORD", "DATE_OF_BIRTH"]) {
    const theirs = redactPii({ fields: { v: type }, replace: action, pseudonymKey: KEY });
    expect(await shown(oneRole({ v: type }, { [type]: action }), rows)).toEqual(await shown(theirs, rows));
    if (action === "type" || action === "pseudonym") continue;
    const spaced = [{ v: " 12 Main Street\r\nOslo 0150  " }, { v: "  " }];
    expect(await shown(oneRole({ v: type }, { [type]: action }), spaced)).toEqual(await shown(theirs, spaced));
  }
});

describe("one value gets one pseudonym", () => {
  const transform = oneRole({ v: "ID" }, { ID: "pseudonym" });
  const tokenIn = async (content, key) =>
    (await rowsOf((await runTransform(transform, content, { key })).body, key))[0].v;
  const inParquet = async (value, type) =>
    tokenIn(await converted(jsonl([{ v: value }]), "a.jsonl", { to: "parquet", schema: { v: type } }), "t/a.parquet");

  test("as a number", async () => {
    const tokens = [
      ...(await Promise.all(["123", '"123"', "123.0", "1.23e+2"].map((v) => tokenIn(`{"v":${v}}`, "t/a.jsonl")))),
      await tokenIn("v\n123.0\n", "t/a.csv"),
      ...(await Promise.all(["int64", "double", "decimal(9,2)", "string"].map((type) => inParquet(123, type)))),
    ];
    expect(new Set(tokens).size).toBe(1);
    expect(tokens[0]).toMatch(/^ID_[\da-f]{20}$/);
    expect(await tokenIn("v\n1230\n", "t/a.csv")).not.toBe(tokens[0]);
  });

  test("as a date or a time", async () => {
    const day = await tokenIn("v\n1984-03-07\n", "t/a.csv");
    expect([await inParquet("1984-03-07", "date"), await inParquet("1984-03-07", "timestamp")]).toEqual([day, day]);
    expect(await inParquet("1984-03-07T10:00:00Z", "timestamp")).toBe(
      await tokenIn("v\n1984-03-07 10:00:00\n", "t/a.csv"),
    );
  });
});

test("shift moves the dates of one id alike, within its range", async () => {
  const transform = oneRole({ id: "ID", a: "DAY", "in.b": "DAY" }, { DAY: { shift: 3, by: "id" } });
  const rows = Array.from({ length: 200 }, (_, id) => ({ id, a: "2024-03-01", in: { b: "2024-03-01T10:00:00Z" } }));
  const output = await shown(transform, rows);
  expect(output.every((row) => row.in.b === `${row.a}T10:00:00Z`)).toBe(true);
  expect([...new Set(output.map(({ a }) => a.slice(5)))].sort()).toEqual([
    "02-27",
    "02-28",
    "02-29",
    "03-02",
    "03-03",
    "03-04",
  ]);
  expect(await shown(transform, [{ id: "7", a: "2024-03-01" }, { a: "2024-03-01" }])).toEqual([
    { a: output[7].a },
    { a: null },
  ]);
  const inKey = oneRole({ id: "keep", a: "DAY" }, { DAY: { shift: 3, by: "id" } });
  expect(await shown(inKey, [{ a: "2024-03-01" }], { key: "t/id=7/a.jsonl" })).toEqual([{ a: output[7].a }]);
});

test("redact removes what the detector finds and what the record hides, in JSON and Parquet", async () => {
  const transform = oneRole(
    { id: "ID", name: "NAME", plan: "keep", home: "keep", "home.zip": "ZIP", notes: "text" },
    { ID: "pseudonym", text: "redact" },
  );
  const notes = "mail a@example.com on kx 4471 for Qwxzy, gold, in vrrtown zz-99, code plumbus";
  const home = { town: "vrrtown", zip: "ZZ99" };
  const rows = [
    { id: "KX-4471", name: "Qwxzy Vbnmk", plan: "gold", home, tags: ["plumbus"], notes },
    { id: "B-1", name: "Li", plan: "gold", home, tags: ["x"], notes: "kx 4471, plumbus, ?to=%20Li" },
  ];
  const expected = [
    "mail [EMAIL] on [ID] for [NAME], gold, in vrrtown [ZIP], code [REDACTED]",
    "kx 4471, plumbus, ?to=%20[NAME]",
  ];
  expect((await shown(transform, rows)).map((row) => row.notes)).toEqual(expected);
  const parquet = await converted(jsonl(rows), "a.jsonl", { to: "parquet" });
  const { body } = await runTransform(transform, parquet, { key: "t/a.parquet" });
  expect((await rowsOf(body, "a.parquet")).map((row) => row.notes)).toEqual(expected);
});

describe("fields", () => {
  test("what is not named is dropped, at any depth", async () => {
    const transform = oneRole({ id: "keep", "a.b": "keep", "items.sku": "keep", "gone.x": "X" });
    const row = { ID: 1, new: 2, a: { b: { c: 1 }, d: 2 }, items: [{ sku: 1, ssn: 2 }, "text"], gone: { x: 1 } };
    expect(await shown(transform, [row])).toEqual([{ ID: 1, a: { b: { c: 1 } }, items: [{ sku: 1 }, null] }]);
  });

  test("a longer path overrides a shorter one, in every spelling", async () => {
    const transform = oneRole({ home: "keep", "home.zip": "ZIP", card: "CARD", "card.kind": "keep" }, { ZIP: "mask" });
    const rows = [
      { home: { zip: "1", ZIP: "2", town: "x" }, card: { kind: "visa", number: "4" } },
      { "home.zip": "1", home: { zip: "2" } },
    ];
    expect(await shown(transform, rows)).toEqual([
      { home: { zip: "*", town: "x" }, card: { kind: "visa" } },
      { "home.zip": "*", home: {} },
    ]);
  });

  test("the exact spelling is meant, and a name in doubt is dropped", async () => {
    const transform = oneRole({ user_id: "keep", userid: "SSN" });
    const rows = [{ user_id: 1, userid: 2 }, { userid: 2 }, { "User-ID": 3 }];
    expect(await shown(transform, rows)).toEqual([{ user_id: 1 }, {}, {}]);
  });
});

describe("filters", () => {
  const numbers = [1, "1", "01", 10, 9.5];
  const dates = ["2024-01-01", "2024-01-01T05:00:00+05:00"];
  const values = [...numbers, "eu", "EU", true, ...dates, ["eu"], "", null];
  test.each([
    [1, [1, "1", "01"]],
    ["1", [1, "1"]],
    [
      ["eu", true],
      ["eu", true],
    ],
    [{ not: ["eu", 1, 10, 9.5, "2024-01-01"] }, ["EU", true]],
    [{ gt: 1, lte: "10" }, [10, 9.5], dates],
    [{ gte: "2024-01-01", lt: "2024-01-01T00:00:01Z" }, dates, numbers],
    [{ gte: "e", lt: "f" }, ["eu"]],
  ])("%j", async (filter, kept, incomparable = []) => {
    const rows = [...values.filter((v) => !incomparable.includes(v)).map((v) => ({ v })), {}];
    expect((await shown(oneRole({ v: "keep" }, {}, { v: filter }), rows)).map(({ v }) => v)).toEqual(kept);
  });

  test("a filter sees hidden and nested fields, and a table with no rows left keeps its header", async () => {
    const transform = oneRole({ id: "keep", "a.owner": "OWNER" }, {}, { "a.owner": "${user}" });
    const rows = [
      { id: 1, a: { owner: "ann" } },
      { id: 2, a: { owner: "bob" } },
    ];
    expect(await shown(transform, rows, { caller: "bob" })).toEqual([{ id: 2 }]);
    expect((await runTransform(transform, "id,a.owner\n1,ann\n", { key: "t/a.csv" })).text).toBe("id\n");
  });
});
