import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { rawTar } from "../support/tar.ts";
import { fromRows } from "../transforms/parquet/support.ts";
import { csv, customers, emailOf, jsonl, orders, PEOPLE, scanned, times } from "./support.ts";

const CUSTOMERS = { id: "keep", name: "NAME", email: "EMAIL", dob: "DATE_TIME", salary: "PAY", plan: "keep" };
const ORDERS = { order_id: "keep", total: "keep", status: "keep" };

/** A store of made-up objects, whose bytes are made when they are read. */
function madeUp(keys, bodyOf, modifiedAt = (_key) => 0) {
  return {
    prefix: "",
    async *list() {
      yield keys.map((key) => ({ key, size: Buffer.byteLength(bodyOf(key)), modifiedAt: modifiedAt(key) }));
    },
    read: async ({ key }, { start, end }) => ({
      bytes: Buffer.from(bodyOf(key)).subarray(start, end),
      headers: { metadata: {} },
    }),
  };
}

describe("tables", () => {
  test("are the same in every format, through compression and archives", async () => {
    const { verdicts, tables, unread } = await scanned({
      "plain/a.csv": csv(customers()),
      "plain/_SUCCESS": "",
      "lines/a.jsonl.gz": gzipSync(jsonl(customers())),
      "columns/part-0.parquet": await fromRows(customers()),
      "saved/a.csv": Buffer.from(`\ufeff${csv(customers()).replaceAll(",", ";").replaceAll("\n", "\r\n")}`, "utf16le"),
      "drops/2024-01-01.zip": zipSync({
        "hr/a.csv": Buffer.from(csv(customers())),
        "sales/a.csv": Buffer.from(csv(orders())),
      }),
      "old.tar.gz": gzipSync(rawTar([{ name: "people.csv.gz", content: gzipSync(csv(customers())) }])),
    });
    expect(unread).toEqual([]);
    expect(verdicts).toEqual({
      "columns/*": CUSTOMERS,
      "drops/*.zip/hr/*": CUSTOMERS,
      "drops/*.zip/sales/*": ORDERS,
      "lines/*": CUSTOMERS,
      "old.tar.gz/people.csv.gz": CUSTOMERS,
      "plain/*": CUSTOMERS,
      "saved/*": CUSTOMERS,
    });
    expect(tables.filter(({ isCompressed }) => isCompressed).map(({ name }) => name)).toEqual(["lines", "people"]);
  });

  test("follow folders, partitions and fields", async () => {
    const { tables, verdicts } = await scanned({
      ...Object.fromEntries(
        times(12, (at) => [`lake/orders/region=r${at % 3}/2024/0${at % 4}/part-${at}.csv`, csv(orders())]),
      ),
      ...Object.fromEntries(["north", "south", "west"].map((shop) => [`tills/${shop}/day.csv`, csv(orders())])),
      "exports/customers-2024-01-01.csv": csv(customers()),
      "exports/customers-2024-01-02.csv": csv(customers()),
      "exports/orders.csv": csv(orders()),
      "t1.csv": csv(customers()),
      "t2.csv": csv(orders()),
    });
    expect(Object.fromEntries(tables.map(({ key, files }) => [key, files]))).toEqual({
      "exports/customers*.csv": 2,
      "exports/orders.csv": 1,
      "lake/orders/*": 12,
      "t1.csv": 1,
      "t2.csv": 1,
      "tills/*": 3,
    });
    expect(verdicts["lake/orders/*"]).toEqual({ ...ORDERS, region: "keep" });
  });

  test("keep names that only resemble a person's or an id", async () => {
    const names = ["may_orders", "price_list", "sales_2024", "table_007", "table_008", "table_009"];
    const { tables } = await scanned(Object.fromEntries(names.map((name) => [`${name}/a.csv`, csv(orders())])));
    expect(tables.map(({ name }) => name)).toEqual(names);
  });

  test("have nested fields, and what is in doubt is not kept", async () => {
    const rows = times(30, (at) => ({
      contact: [{ email: emailOf(PEOPLE[at % 10]) }],
      extra: JSON.stringify({ diagnosis: "E11", size: at }),
      code: at === 17 ? "write to ann@example.org" : `c${at % 3}`,
      notes: "Asked about the invoice again.",
      empty: null,
    }));
    expect((await scanned({ "t/a.jsonl": jsonl(rows) })).verdicts["t/*"]).toEqual({
      "contact.email": "EMAIL",
      "extra.diagnosis": "HEALTH",
      "extra.size": "keep",
      code: "text",
      notes: "text",
      empty: "text",
    });
  });

  test("without records are searched too, and what cannot be read is named", async () => {
    const { tables, unread } = await scanned({
      "logs/app.log": "Maria Lopez signed in\nwith maria.lopez@example.org\n",
      "feeds/a.xml": "<?xml version='1.0'?><people><person><email>ann@example.org</email></person></people>",
      "orders/part-1.csv": csv(orders()),
      "orders/part-2.parquet": "PAR1 cut short",
      "photo.png": Buffer.from("89504e470d0a1a0a0000000d49484452000000010000000108060000001f15c489", "hex"),
      "bad.zip": "PK\u0003\u0004 no directory",
    });
    expect(
      tables.map(({ key, hasRecords, fields }) => [key, hasRecords, fields.flatMap(({ found }) => found)]),
    ).toEqual([
      ["feeds/*", false, ["EMAIL"]],
      ["logs/*", false, ["EMAIL", "NAME"]],
      ["orders/*.csv", true, []],
    ]);
    expect([...new Set(unread.map(({ key }) => key))]).toEqual(["bad.zip", "orders/part-2.parquet", "photo.png"]);
  });

  test("that are PDFs are named as not read, whatever they are called", async () => {
    const pdf = "%PDF-1.4\nBT (ann@example.org) Tj ET\n%%EOF\n";
    const { tables, unread } = await scanned({ "a/report.pdf": pdf, "b/table.csv": pdf, "c/x.pdf.gz": gzipSync(pdf) });
    expect(tables).toEqual([]);
    const reason = "It is a PDF document, which a scan does not examine.";
    expect(unread).toEqual(["a/report.pdf", "b/table.csv", "c/x.pdf.gz"].map((key) => ({ key, reason })));
  });

  test.each([11, 22])("that are only text, as number %i among tables, are named as not read", async (odd) => {
    const keys = times(13, (at) => `t/part-${10 + at}.txt`);
    const content = (key) => (key.includes(odd) ? "Please write to ann@example.org about it\n" : csv(orders()));
    const { tables, unread } = await scanned(
      {},
      {},
      madeUp(keys, content, (key) => Number(key.includes(22))),
    );
    expect(tables.map(({ files, sampled }) => [files, sampled.files])).toEqual([[13, 12]]);
    expect(unread).toEqual([{ key: `t/part-${odd}.txt`, reason: expect.stringContaining("no records") }]);
  });

  test("in archives that were not opened are counted as not read", async () => {
    const zip = Buffer.from(zipSync({ "orders.csv": Buffer.from(csv(orders(2))) }));
    const { unread } = await scanned(
      {},
      {},
      madeUp(
        times(66, (at) => `t/part-${at}.zip`),
        () => zip,
      ),
    );
    expect(unread).toEqual([{ key: "t/part-*.zip", reason: "2 of these 66 archives were not opened." }]);
  });
});

describe("a sample", () => {
  test("of a large source is a few files of each table, the newest among them", async () => {
    const keys = times(6000, (at) => `t${at % 3}/shop-${"abcdefghijklmnopqrstuvwxy"[at % 25]}/part-${at}.csv`);
    const [plain, wider] = [csv(orders()), csv(orders().map((row) => ({ ...row, email: "ann@example.org" })))];
    const isNewest = (key) => key.endsWith("-3001.csv");
    const store = madeUp(
      keys,
      (key) => (isNewest(key) ? wider : plain),
      (key) => Number(isNewest(key)),
    );
    const { verdicts, totals } = await scanned({}, {}, store);
    expect(verdicts).toEqual({ "t0/*": ORDERS, "t1/*": { ...ORDERS, email: "EMAIL" }, "t2/*": ORDERS });
    expect(totals.filesRead).toBe(24);
    expect((await scanned({}, { sample: 30 }, store)).totals.filesRead).toBe(90);
  });

  test("of more folders than can be told apart is still a few files", async () => {
    const word = (at) =>
      `q${[...at.toString(26)].map((digit) => String.fromCharCode(97 + Number.parseInt(digit, 26))).join("")}`;
    const keys = [...times(5000, (at) => `accounts/${word(at)}/profile.csv`), "orders/a.csv"];
    const [people, sold] = [csv(customers()), csv(orders())];
    const { tables, totals } = await scanned(
      {},
      {},
      madeUp(keys, (key) => (key.startsWith("orders") ? sold : people)),
    );
    expect(tables.map(({ key, files }) => `${key} ${files}`)).toEqual(["accounts/* 5000", "orders/* 1"]);
    expect(totals.filesRead).toBe(9);
  });

  test.each([
    ["csv", (rows) => csv(rows.map((row) => ({ ...row, pad: `"${row.pad}\n"` })))],
    ["jsonl", jsonl],
    ["jsonl.gz", (rows) => gzipSync(jsonl(rows))],
  ])("of a large %s file reaches its end", async (extension, write) => {
    const rows = times(30_000, (at) => ({ at, pad: "x".repeat(150), ref: at < 29_990 ? "none" : "ann@example.org" }));
    const { tables, totals } = await scanned({ [`t/a.${extension}`]: write(rows) }, { sample: 1 });
    expect(tables[0].fields.map(({ found }) => found)).toEqual([[], [], ["EMAIL"]]);
    expect(tables[0].sampled.records).toBeLessThan(0.7 * rows.length);
    if (!extension.endsWith("gz")) expect(totals.bytesRead).toBeLessThan(0.7 * totals.bytes);
  });
});

test("no value is printed: not from a key, a file's name, a header or an object's keys", async () => {
  const slug = (name) => name.toLowerCase().replace(" ", "-");
  const perPerson = (make) => Object.fromEntries(PEOPLE.map(make));
  const { printed, verdicts } = await scanned({
    ...perPerson((name) => [`visits/email=${emailOf(name)}/a.csv`, csv(orders())]),
    ...perPerson((name) => [`homes/${slug(name)}/orders.csv`, csv(orders())]),
    ...perPerson((name) => [`inbox/${emailOf(name)}.json`, '{"seen": true}']),
    "cv/Maria_Lopez_CV.bin": Buffer.from([0, 1, 2, 0, 255, 0]),
    "scans/ssn=536-22-8741/536-22-8741.bin": Buffer.from([0, 1, 2, 0, 255, 0]),
    "slips/payslip-james-chen.csv": csv(orders()),
    "avatars/sarah.bin": Buffer.from([0, 1, 2, 0, 255, 0]),
    "slips/other.csv": csv(customers()),
    "by-mail/a.json": JSON.stringify(perPerson((name) => [emailOf(name), { visits: 1 }])),
    "scores/a.jsonl": jsonl(
      PEOPLE.map((name, id) => ({ id, by: { [name]: 1 }, phones: { [`+1 415 555 01${id}7`]: 1 } })),
    ),
    "logins/a.jsonl": jsonl(times(20, (id) => ({ id, by: { [`zq${"abcdefghijklmnopqrst"[id]}user`]: 1 } }))),
    "pivot/a.csv": `day,${PEOPLE.join(",")}\nmon,${PEOPLE.map(() => 1)}\n`,
    "bare/a.csv": PEOPLE.map((name, at) => `${name},${emailOf(name)},${at}\n`).join(""),
    "words/a.csv": PEOPLE.map((name, at) => `${name},town${"abcdefghij"[at]},gold,blue,tea\n`).join(""),
    "letters/a.txt": "Dear Sarah Miller, thank you\nYours, Peter Novak\n",
    "broken/a.jsonl": '{"Anna Berg": 1, "Anna Berg" 2}\n',
  });
  expect(
    printed.match(new RegExp(`${PEOPLE.join(" ").replaceAll(" ", "|")}|towna|example|8741|555|zq.user`, "gi")),
  ).toBeNull();
  expect(verdicts["visits/*"].email).toBe("EMAIL");
  expect(verdicts["homes/*"]).toEqual(ORDERS);
  expect(verdicts["by-mail/*"]).toEqual({ "*": "EMAIL", "*.visits": "keep" });
  expect(verdicts["scores/*"]).toMatchObject({ id: "keep", "by.*": "NAME" });
});
