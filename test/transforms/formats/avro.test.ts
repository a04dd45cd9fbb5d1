import { describe, expect, test } from "vitest";
import { denyPii, policy, records, redactPii } from "../../../lib/index.ts";
import { runTransform } from "../../../lib/testing/run-transform.ts";
import { readAvro, writeAvro } from "../contract/formats.ts";

const run = async (transform, bytes, key = "a.avro") => (await runTransform(transform, bytes, { key })).body;
const record = (name, fields) => ({
  type: "record",
  name,
  fields: Object.entries(fields).map(([field, type]) => ({ name: field, type })),
});
const DATE = { type: "int", logicalType: "date" };
const SCHEMA = {
  ...record("Person", {
    id: "long",
    born: DATE,
    seen: { type: "long", logicalType: "timestamp-micros" },
    total: { type: "bytes", logicalType: "decimal", precision: 9, scale: 2 },
    note: ["null", "string"],
    tags: { type: "map", values: "string" },
    level: { type: "enum", name: "Level", symbols: ["gold", "silver"] },
    next: ["null", "Person"],
  }),
  doc: "Ask zed@example.com",
};
const ANN = {
  id: 7,
  born: 5000,
  seen: 1_700_000_000_000_001,
  total: Buffer.from([0xfb, 0x1e]),
  note: "write to ann@example.com",
  tags: { password: "hunter2xyz", "bob@example.com": "x", colour: "red" },
  level: "gold",
  next: null,
};
const FILE = writeAvro([{ ...ANN, next: ANN }], SCHEMA, { owner: "zed@example.com" });

describe("records", () => {
  test("reads logical types as Parquet's are read", async () => {
    const json = String(await run(records({ to: "jsonl", select: ["id", "born", "seen", "total", "level"] }), FILE));
    expect(json).toBe(
      '{"id":7,"born":"1983-09-10","seen":"2023-11-14T22:13:20.000001Z","total":-12.50,"level":"gold"}\n',
    );
  });

  test("keeps the types through map", async () => {
    const [row] = await readAvro(await run(records({ map: (row) => ({ ...row, id: `#${row.id}` }) }), FILE));
    expect(row).toMatchObject({ id: "#7", born: 5000, seen: ANN.seen, next: { born: 5000 } });
    expect(Buffer.from(row.total).readIntBE(0, row.total.length)).toBe(-1250);
  });

  test("keeps dates, timestamps and decimals through Parquet and back", async () => {
    const parquet = await run(records({ to: "parquet", select: ["born", "seen", "total"] }), FILE);
    const back = await run(records({ to: "avro" }), parquet, "a.parquet");
    expect(await readAvro(back)).toMatchObject([{ born: 5000, seen: ANN.seen }]);
    expect(back.toString("latin1")).toContain('"logicalType":"decimal","precision":9,"scale":2');
  });

  test("writes long integers exactly, and names that Avro allows", async () => {
    const csv = "id,First name,zip\n-9223372036854775808,Ann,00501\n9007199254740993,,1\n";
    const back = await run(records({ to: "csv" }), await run(records({ to: "avro" }), csv, "a.csv"));
    expect(String(back)).toBe(csv.replace("First name", "First_name"));
  });

  test("refuses a later value that would change under the inferred type", async () => {
    await expect(run(records({ to: "avro" }), `n\n${"1\n".repeat(10_000)}007\n`, "a.csv")).rejects.toThrow(
      /Row 10001.*"n"/,
    );
  });

  test("refuses a file that is cut inside a block", async () => {
    for (const cut of [1, 16, 17, 40])
      await expect(run(records(), FILE.subarray(0, -cut))).rejects.toThrow("truncated");
  });

  test("refuses a count that stands for endless nulls", async () => {
    const file = writeAvro([{ a: Array(1e6).fill(null) }], record("R", { a: { type: "array", items: "null" } }));
    await expect(run(records(), file)).rejects.toThrow("past the limit");
  });
});

test("redactPii replaces text, makes other values null, and keeps no comment or metadata", async () => {
  const output = await run(redactPii({ fields: { born: "BIRTH_DATE" } }), FILE);
  const expected = { id: 7, born: null, note: "write to [EMAIL]", level: "gold" };
  const [row] = await readAvro(output);
  expect(row).toMatchObject({ ...expected, next: expected });
  expect(row.tags).toEqual({ password: "[PASSWORD]", "[EMAIL]": "x", colour: "red" });
  expect(output.toString("latin1")).not.toContain("zed@");
  await expect(run(denyPii(), FILE)).rejects.toThrow("EMAIL");
});

test("policy retypes and drops fields, and hides an enum's symbols", async () => {
  const tables = { t: { key: "*", fields: { id: "ID", born: "BORN", level: "LEVEL", "next.id": "keep" } } };
  const roles = { anyone: { rows: { t: "all" }, show: { ID: "type", BORN: "year", LEVEL: "null" } } };
  const output = await run(policy({ tables, roles }), FILE);
  expect(await readAvro(output)).toEqual([{ id: "[ID]", born: 4748, level: null, next: { id: 7 } }]);
  expect(output.toString("latin1")).not.toMatch(/gold|zed@/);
});

test("policy hides an enum's symbols at any depth of a field that becomes null", async () => {
  const levels = { type: "array", items: record("Held", { level: SCHEMA.fields[6].type }) };
  const file = writeAvro([{ levels: [{ level: "gold" }] }], record("R", { levels }));
  const tables = { t: { key: "*", fields: { levels: "LEVEL" } } };
  const output = await run(
    policy({ tables, roles: { anyone: { rows: { t: "all" }, show: { LEVEL: "null" } } } }),
    file,
  );
  expect(await readAvro(output)).toEqual([{ levels: null }]);
  expect(output.toString("latin1")).not.toContain("gold");
});

test("a map's key that is redacted does not take the place of one that stays", async () => {
  const tags = { "ann@example.com": "a", "[EMAIL]": "b" };
  const output = await run(
    redactPii(),
    writeAvro([{ tags }], record("R", { tags: { type: "map", values: "string" } })),
  );
  expect(await readAvro(output)).toEqual([{ tags: { "[EMAIL]": "a", "[EMAIL]_2": "b" } }]);
});

test("a record in a union keeps its branch under drop and map", async () => {
  const kinds = [record("Opened", { id: "int", by: "string" }), record("Closed", { id: "int", by: "string" })];
  const schema = record("R", { events: { type: "array", items: [...kinds, record("Noted", { id: "string" })] } });
  const file = writeAvro([{ events: [{ Closed: { id: 1, by: "Ann" } }, { Noted: { id: "x" } }] }], schema);
  expect(await readAvro(await run(records({ drop: ["events.by"] }), file))).toEqual([
    { events: [{ Closed: { id: 1 } }, { Noted: { id: "x" } }] },
  ]);
  const reversed = await run(records({ map: ({ events }) => ({ events: events.toReversed() }) }), file);
  expect(await readAvro(reversed)).toEqual([{ events: [{ Noted: { id: "x" } }, { Closed: { id: 1, by: "Ann" } }] }]);
});

test("a time outside the day is refused where it must be written anew", async () => {
  const visit = record("Visit", { at: { type: "int", logicalType: "time-millis" }, by: "string" });
  const file = writeAvro([{ visit: { at: -1, by: "Ann" } }], record("R", { visit }));
  await expect(run(records({ drop: ["visit.by"] }), file)).rejects.toMatchObject({ code: "UnexpectedContent" });
});

test("a union inside a union is refused, however it is spelt", async () => {
  const file = writeAvro([{ a: 1 }], { ...record("R", { a: ["int"] }), doc: "123456789012" }).toString("latin1");
  const nested = file.replace('["int"]', '[{"type":["int"]}]').replace("123456789012", "1");
  await expect(run(redactPii(), Buffer.from(nested, "latin1"))).rejects.toThrow("schema is invalid");
});

test("a field that is named as a member of every object may be missing from a row", async () => {
  const lines = '{"valueOf":1,"a":{"toString":1}}\n{"a":{"constructor":null}}\n';
  const back = await run(
    records({ to: "csv", select: ["valueOf"] }),
    await run(records({ to: "avro" }), lines, "a.jsonl"),
  );
  expect(String(back)).toBe('valueOf\n1\n""\n');
});

describe("a table's metadata", () => {
  const manifest = writeAvro([{ status: 1 }], record("manifest_entry", { status: "int" }));
  test.each([
    ["t/_delta_log/00000000000000000000.json", "{}", "delta"],
    ["t/_delta_log/00000000000000000010.checkpoint.parquet", "PAR1", "delta"],
    ["t/metadata/v2.metadata.json", "{}", "iceberg"],
    ["t/any-name", manifest, "iceberg"],
  ])("%s is refused by redactPii", async (key, bytes, format) => {
    const refused = run(redactPii({ unreadable: "pass" }), bytes, key);
    await expect(refused).rejects.toThrow(`policy(), and give it format: "${format}"`);
  });

  test("denyPii refuses a manifest, whose bounds it cannot name", async () => {
    await expect(run(denyPii(), manifest)).rejects.toThrow("policy()");
  });

  test("other files of that name are redacted", async () => {
    expect(String(await run(redactPii(), '{"a":"ann@example.com"}', "photo.metadata.json"))).toBe('{"a":"[EMAIL]"}');
  });
});
