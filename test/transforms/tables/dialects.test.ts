// Each table is read by `records` and by `redactPii`, which must agree on where the salaries are.
import { expect, test } from "vitest";
import { denyPii, records, redactPii } from "../../../lib/index.ts";
import { runTransform } from "../../../lib/testing/index.ts";

const PAY = { fields: { salary: "PAY" }, types: ["EMAIL"] };
const text = async (transform, content, key = "a.csv") => (await runTransform(transform, content, { key })).text;
const read = async (content, options = {}, key = "a.csv") =>
  JSON.parse(await text(records({ to: "json", ...options }), content, key));
const redact = (content, options = {}, key = "a.csv") => text(redactPii({ ...PAY, ...options }), content, key);
const masked = (content) => content.replace(/[56]\d000/g, "[PAY]");

const PLAIN_ROWS = (delimiter) => `${["3", "plain", "52000"].join(delimiter)}\n`.repeat(12_000);

/** The key, the content, and the note in the row whose salary is 51000. */
const TABLES = {
  Spark: ["a.csv", 'id,note,salary\n1,"{\\"a\\":1,\\"b\\":2}",51000\n2,x,62000\n', '{"a":1,"b":2}'],
  "Spark, with a backslash and a line end": [
    "part-0",
    'id,note,salary\n1,"\\"a\\"\nC:\\\\",51000\n2,x,62000\n',
    '"a"\nC:\\',
  ],
  "Spark, late": ["a.csv", `id,note,salary\n${PLAIN_ROWS(",")}1,"12\\", wide\\"",51000\n2,x,62000\n`, '12", wide"'],
  "a path in quotes": ["a.csv", 'id,note,salary\n1,"C:\\",51000\n2,"D:\\",62000\n', "C:\\"],
  Redshift: ["000", "id|note|salary\n1|a\\|b|51000\n2|x|62000\n", "a|b"],
  Hive: ["000000_0", "id\x01note\x01salary\n1\x01a,b\x02c\x03d\x0151000\n2\x01x,y\x0162000\n", "a,b\x02c\x03d"],
  spaces: ["a.log", "id note salary\n1 a 51000\n2 x 62000\n", "a"],
  "R, with tabs": ["a.tsv", '"salary"\t"note"\n"r1"\t51000\t"a"\n"r2"\t62000\t"x"\n', "a"],
  "R, with spaces": ["a.txt", '"salary" "note"\n"1" 51000 "a \\"b\\", c"\n"2" 62000 "x"\n', 'a "b", c'],
  "#Fields": ["log", "#Version: 1.0\n#Fields: id note salary\n1\ta b\t51000\n#Date: now\n2\tx\t62000\n", "a b"],
  comments: ["a.csv", "# by, for, of\n# units\nid,note,salary\n1,a,51000\n# checked\n2,x,62000\n", "a"],
  "rows that start with #": ["a.csv", "#id,note,salary\n#1,a,51000\n#2,x,62000\n", "a"],
  "ditto marks": ["a.tsv", 'id\tnote\tsalary\n1\t"open\t51000\n2\tx\t53000\n3\t36"\t62000\n', '"open'],
  "ditto marks, late": ["a.tsv", `id\tnote\tsalary\n${PLAIN_ROWS("\t")}1\t"open\t51000\n3\t36"\t62000\n`, '"open'],
  "a bare quote": ["a.tsv", 'id\tnote\tsalary\n1\t"A" b\t51000\n2\tx\t62000\n', '"A" b'],
  "quotes in a TSV": ["a.tsv", 'id\tnote\tsalary\n1\t"a\nb"\t51000\n2\tx\t62000\n', "a\nb"],
  "spaces after commas": ["a.csv", 'id, note, salary\n1,"a, b", 51000\n2, x, 62000\n', "a, b"],
  "a zero byte": ["a.csv", "id,note,salary\n1,a\0\0,51000\n2,x,62000\n", "a\0\0"],
  "a stray CR": ["a.csv", "id,note,salary\n1,a\rb,51000\n2,x,62000\n", "a\rb"],
};

test.each(Object.entries(TABLES))("%s", async (_name, [key, content, note]) => {
  const rows = await read(content, { where: ({ salary }) => salary !== "52000" && salary !== "53000" }, key);
  expect(rows.map((row) => row.salary)).toEqual(["51000", "62000"]);
  expect(rows[0].note).toBe(note);
  expect(await redact(content, {}, key)).toBe(masked(content));
  const rewritten = await text(records({ map: (row) => row, where: ({ salary }) => salary === "51000" }), content, key);
  expect(await read(rewritten, {}, key)).toEqual([rows[0]]);
});

test.each([
  ["id,note,salary\n1,late, again,51000\n2,ok,62000\n", "id,note,salary\n1,late, [PAY],[PAY]\n2,ok,[PAY]\n"],
  ["id,note,salary,x\n1,a,b,51000,\n2,ok,62000,\n", "id,note,salary,x\n1,a,[PAY],[PAY],\n2,ok,[PAY],\n"],
  ["id,note,salary\n1,two\nlines,51000\n2,ok,62000\n", "id,note,salary\n1,[PAY]\nlines,[PAY]\n2,ok,[PAY]\n"],
  ["salary\tgrade\nr1\t51000\t3\nr2\t62000\t4\n", "salary\tgrade\n[PAY]\t[PAY]\t3\n[PAY]\t[PAY]\t4\n"],
  ['id,note,salary\n1,"a,51000\n2,36",62000\n', 'id,note,salary\n[PAY],"[PAY]",[PAY]\n'],
])("where a row is in doubt, every cell that may be the salary is masked: %j", async (content, expected) => {
  expect(await redact(content)).toBe(expected);
});

test.each([
  ["a.csv", "Exported,2026-01-01\nCustomer,Shop\nid,salary\n1,51000\n2,62000\n"],
  ["a.csv", "id:salary\n1:51000\n"],
  ["a.txt", "id;Tax [%];salary\n1;2;51000\n"],
])("a name that the user gave shows the header: %s %j", async (key, content) => {
  expect(await redact(content, {}, key)).toBe(masked(content));
  expect((await read(content, { select: ["salary"] }, key))[0]).toEqual({ salary: "51000" });
});

test("a row that does not fit keeps nothing", async () => {
  const options = { fields: { note: "keep" } };
  expect(await redact("id,note\n1,a@example.org,x\n2,b@example.org\n", options)).toBe(
    "id,note\n1,[EMAIL],x\n2,b@example.org\n",
  );
});

test("a row that is too long to hold is refused if it does not fit", async () => {
  const long = "x".repeat(500_000);
  expect(await redact(`id,note,salary\n1,${long},51000\n`)).toBe(`id,note,salary\n1,${long},[PAY]\n`);
  await expect(redact(`id,note,salary\n1,${long},y,51000\n`)).rejects.toThrow("line 2 does not fit");
  await expect(redact(`id,note,salary\n1,"a,51000\n${PLAIN_ROWS(",").repeat(3)}`)).rejects.toThrow("quote: false");
});

test.each([
  ["a.csv", "1,ops,51000\n2,dev,62000\n"],
  ["a.csv", "Ana,ops,51000\n"],
  ["a.csv", '"b","logs/1.txt","51000"\n"b","logs/2.txt","62000"\n'],
  ["a.csv", "1,salary,51000\n2,bonus,62000\n"],
  ["a.csv", "Ana,salary,51000\nBo,bonus,62000\n"],
  ["000000_0", "1\x01ops\x0151000\n2\x01dev\x0162000\n"],
  ["part-0", "1\tops\t51000\n2\tdev\t62000\n"],
  ["a.txt", "1 ops 51000\n2 dev 62000\n"],
])("a table with no header needs columns: %s %j", async (key, content) => {
  for (const transform of [records(), redactPii(PAY), denyPii(PAY)])
    await expect(text(transform, content, key)).rejects.toThrow(/no header.*columns/);
  const columns = ["id", "team", "salary"];
  expect(await redact(content, { columns }, key)).toBe(masked(content));
  expect((await read(content, { columns }, key))[0].salary).toBe("51000");
  expect(await text(records({ columns }), content, key)).toBe(content);
  expect(await text(redactPii({ types: ["EMAIL"] }), content, key)).toBe(content);
});

test.each([
  "country,2019,2020\nFrance,67100000,67300000\nPeru,32500000,32900000\n",
  "id,0.5,0.9\n1,2,3\n4,5,6\n",
  ",0,1\n0,5,6\n1,7,8\n",
  "site,2024-01-01\nA,5\nB,6\n",
  "name,1,2\nx,5,6\ny,7,8\n",
  "type,kind\ntype,x\nfoo,y\n",
  "true,predicted\n1,0\n0,1\n",
  "# of items,name\nx,a\ny,b\n",
  "fruit,colour\napple,red\npear,green\n",
])("%j has a header", async (content) => {
  expect(await read(content)).toHaveLength(2);
  expect(await redact(content)).toBe(content);
});

test.each([
  ["recipients", ["a;b", "c;d", "e;f"]],
  ["Label", ["salt&amp;pepper", "plain", "other"]],
  ["Tags", ["red|blue", "red|green|pink", "blue|red"]],
  ["Date of sale", ["1 Jan 2020", "2 Feb 2021"]],
])("one column: %s", async (name, values) => {
  expect(await read(`${name}\n${values.join("\n")}\n`)).toEqual(values.map((value) => ({ [name]: value })));
});

test("options settle what the rows leave open", async () => {
  const owners = "Owners\nAna;Bo\nCy;Di\n";
  await expect(read(owners)).rejects.toThrow("delimiter");
  expect(await read(owners, { delimiter: "," })).toHaveLength(2);
  expect(await read(owners, { delimiter: ";" })).toEqual([{ Ana: "Cy", Bo: "Di" }]);
  const ditto = 'id,note\n1,"a\n2,b"\n';
  await expect(read(ditto)).rejects.toThrow(/line 2 .*quote/);
  expect(await read(ditto, { quote: false })).toHaveLength(2);
  expect(await read(ditto, { quote: true })).toHaveLength(1);
  expect(await read('a\n"x\\\\y"\n', { escape: "backslash" })).toEqual([{ a: "x\\y" }]);
  expect(await read("a,b\n//1,2\n3,4\n", { comment: "//" })).toEqual([{ a: "3", b: "4" }]);
  expect(await read("a\tb\nr\t1\t2\n", { rowNames: true })).toEqual([{ column_1: "r", a: "1", b: "2" }]);
  expect(await read('"n"\n"r1"\t1\n"r2"\t3\n', { select: ["n"] })).toEqual([{ n: "1" }, { n: "3" }]);
  expect(await read("1,2\n3,4\n", { header: true })).toEqual([{ 1: "3", 2: "4" }]);
  expect(await read("a,b\n", { header: false })).toEqual([{ column_1: "a", column_2: "b" }]);
  expect(await text(records({ header: true, columns: ["x", "y"] }), "a,b\n1,2\n")).toBe("x,y\n1,2\n");
  expect(await read("y,x\n1,2\n", { columns: ["x", "y"] })).toEqual([{ y: "1", x: "2" }]);
  expect(await text(records({ to: "csv", columns: ["x", "y"] }), "1,2\n")).toBe("x,y\n1,2\n");
});

test("a replacement is written in the table's dialect", async () => {
  const replace = () => 'a "b"';
  expect(await redact('n,salary\n"\\"",1\nx,"2"\n', { replace })).toBe('n,salary\n"\\"",a  b \nx,"a \\"b\\""\n');
});

test("a missing field is counted, or with requireFields refused before any output", async () => {
  const options = { fields: { salary: "PAY", "boss.bonus": "PAY" }, types: ["EMAIL"] };
  const { counts } = await runTransform(redactPii(options), "id,salary\n1,2\n", { key: "a.csv" });
  expect(counts).toEqual({ PAY: 1, "missing field boss.bonus": 1 });
  const strict = { ...options, requireFields: true };
  for (const transform of [redactPii(strict), denyPii(strict)])
    await expect(text(transform, "id,salary\n1,2\n")).rejects.toThrow(/lacks "boss.bonus", .*requireFields/);
  const late = `${'{"salary":1}\n'.repeat(12_000)}{"Boss":{"bonus":2}}\n`;
  expect(await redact(late, strict, "a.jsonl")).toMatch(/"bonus":"\[PAY\]"/);
  expect(await redact("", strict)).toBe("");
});

test("a header is not searched for names, but a first row of data is", async () => {
  const table = "id,name,email,ville,note\n1,x,y,z,w\n";
  expect(await text(redactPii(), table)).toBe(table);
  expect(await text(redactPii(), "Maria Garcia,tea\nJohn Smith,milk\n")).toBe("[NAME],tea\n[NAME],milk\n");
});

test("JSON inside a string or a cell still parses", async () => {
  const inner = '{"phone": 2025550143, "cards": ["a", 4111111111111111], "note": "call 202-555-0143, or not"}';
  const expected = { phone: "[PHONE]", cards: ["a", "[CREDIT_DEBIT_NUMBER]"], note: "call [PHONE], or not" };
  const transform = redactPii({ types: ["PHONE", "CREDIT_DEBIT_NUMBER"] });
  const { message } = JSON.parse(await text(transform, JSON.stringify({ message: inner }), "a.jsonl"));
  expect(JSON.parse(message)).toEqual(expected);
  for (const quote of ['""', '\\"']) {
    const [row] = await read(await text(transform, `id,attrs\n1,"${inner.replaceAll('"', quote)}"\n`));
    expect(JSON.parse(row.attrs)).toEqual(expected);
  }
});
