// YAML, PHP's serialized values and SQL's rarer forms, each at the top of a file and inside other formats.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parse, parseAllDocuments, stringify } from "yaml";
import { redactPii } from "../../../lib/index.ts";
import { runTransform } from "../../../lib/testing/index.ts";

const OPTIONS = { fields: { salary: "PAY" } };
const redact = async (key, text, options: object = OPTIONS) =>
  String((await runTransform(redactPii(options), text, { key })).body);
const hex = (text, encoding: BufferEncoding = "utf8") => Buffer.from(text, encoding).toString("hex");

const HOLDERS = {
  "a.jsonl": (text) => `${JSON.stringify({ body: text })}\n`,
  "a.csv": (text) => `id,body\n1,"${text.replaceAll('"', '""')}"\n`,
  "a.xml": (text) => `<r><body><![CDATA[${text}]]></body></r>`,
  "a.sql": (text) => `INSERT INTO h (body) VALUES ('${text.replaceAll("'", "''")}');\n`,
  "a.log": (text) => `2024-03-01 10:00:00 INFO got\n${text}\n2024-03-01 10:00:01 INFO done\n`,
};

/** In a case, `«from→to»` marks what changes. */
const sides = (marked) => ["$1", "$2"].map((side) => marked.replace(/«([^→]*)→([^»]*)»/g, side));

function cases(key, table, holders = {}) {
  test.each(Object.entries(table))("%s", async (_, marked) => {
    const [input, output] = sides(marked);
    expect(await redact(key, input)).toBe(output);
    for (const [name, hold] of Object.entries(holders)) expect(await redact(name, hold(input))).toBe(hold(output));
  });
}

describe("YAML", () => {
  cases(
    "a.yaml",
    {
      "block scalars": `db:\n  password: |-\n    «tulip horse\n    mossy gate→[PASSWORD]»\n  client_secret: >\n    «q7Zk2mVx9Lp4→[PASSWORD]»\n  port: 5\n`,
      lists: `staff:\n  salary:\n  - «1→"[PAY]"»\n  - «2→"[PAY]"» # of «a@corp-mail.org→[EMAIL]»\n  grade: 3\n`,
      "flow collections": `a:\n  b: {salary: [«1→"[PAY]"», {c: «2→"[PAY]"»}],\n    n: 3, note: «to a@corp-mail.org→"to [EMAIL]"»}\n`,
      quotes: `a:\n  password: '«it''s→[PASSWORD]»'\n  note: "to «a\\x40corp-mail.org→[EMAIL]»\\n"\n`,
      "plain scalars over several lines": `a:\n  salary: «one\n    two→"[PAY]"»\n  note: write to\n    «a@corp-mail.org→[EMAIL]» today\n`,
      aliases: `a:\n  x: &x «1→"[PAY]"»\n  y: &y\n    - *x\n    - «2→"[PAY]"»\n  z: &z 3\n  n: *z\n  salary: *y\n`,
      documents: `a:\n  salary: «1→"[PAY]"»\n---\nn: 2\n`,
      "names and values": `env:\n- name: DB_PASSWORD\n  value: «tulip→"[PASSWORD]"»\n- name: MODE\n  value: fast\nargs: [--password, «tulip→"[PASSWORD]"»]\n`,
      "JSON in a block": `a:\n  b: |\n    {"salary": «5→"[PAY]"»,\n     "n": 1}\n`,
    },
    HOLDERS,
  );
  cases("a.yml", {
    CRLF: `a:\r\n  salary: |\r\n    «x\r\n    y→[PAY]»\r\n  n: 1\r\n`,
    "a lone CR": `a:\n  salary:\r «1→"[PAY]"»\n`,
    "a template": `a:\n{{- if .Values.on }}\n  password: {{ .Values.pw }}\n  salary: «{{ .Values.pay }}→[PAY]»\n{{- end }}\n  email: «a@corp-mail.org→"[EMAIL]"»\n`,
    damage: `a: "open «a@corp-mail.org→[EMAIL]»\nb: [1, 2\njunk\nsalary: «1: 2→[PAY]»\npassword: |\n  «tulip→[PASSWORD]»\n`,
    "an explicit key, a tag and null": `? salary\n: !!str «1→"[PAY]"»\nb:\n  salary: ~\n`,
    "a password that reads as a tag": `password: «!x9Kq2→[PASSWORD]»\nsalary: !pay\n  - «1→"[PAY]"»\n`,
    "the names of anchors and tags": `a: &«219-09-9999→_SSN_» 1\nb: *«219-09-9999→_SSN_»\nc: !«a@corp-mail.org→_EMAIL_» 2\nd: &id001 3\n`,
    "an alias beside a name": `x: &x «tulip→"[PASSWORD]"»\nenv:\n- name: DB_PASSWORD\n  value: *x\n`,
  });
  cases("a.txt", {
    "a form is no YAML": `Contact:\n  Email: «a@corp-mail.org→[EMAIL]»\n  Plan: pro\n`,
    "nor is a mail": `From: «a@corp-mail.org→[EMAIL]»\nSubject: "Hello"\nReceived:\n  by mx\n\nHi\n`,
    "nor is a chat": `agent: your email?\ncustomer: «a@corp-mail.org→[EMAIL]»\n`,
  });

  test("a path reaches through a merge", async () => {
    const [input, output] = sides(`base: &b {n: «1→"[PAY]"», m: 2}\nstaff:\n  <<: *b\n`);
    expect(await redact("a", input, { format: "yaml", fields: { "staff.n": "PAY" } })).toBe(output);
  });

  test("an alias protects an anchor that is many windows before it", async () => {
    const [input, output] = sides(
      `x: &x «51000→"[PAY]"»\nlist:\n${`  - n: ${"a".repeat(90)}\n`.repeat(7000)}salary: *x\n`,
    );
    expect((await redact("a.yaml", input)) === output).toBe(true);
  });

  test.each(["literal", "double", "single", "plain", "flow"])("a %s value longer than any window", async (style) => {
    const text = `${"it's some words\n".repeat(30_000)}to a@corp-mail.org`;
    const list = Array(4000).fill({ salary: 7, n: "a b".repeat(30) });
    const body = style === "flow" ? list : style === "plain" ? text.replaceAll("\n", " ") : text;
    const type = { literal: "BLOCK_LITERAL", double: "QUOTE_DOUBLE", single: "QUOTE_SINGLE" }[style] ?? "PLAIN";
    const input =
      style === "flow"
        ? `a:\n  body: ${JSON.stringify(list)}\n  salary: 7\n`
        : stringify({ a: { body, salary: 7 } }, { defaultStringType: type, defaultKeyType: "PLAIN" });
    const output = await redact("a.yaml", input, { ...OPTIONS, types: ["EMAIL"] });
    if (style === "flow") return expect(output === input.replaceAll("7", '"[PAY]"')).toBe(true);
    const { a } = parse(output);
    expect(a.salary).toBe("[PAY]");
    expect(a.body.replace(/.EMAIL.$/, "a@corp-mail.org") === body && a.body !== body).toBe(true);
  });

  test("any document stays valid, with only its protected values changed", async () => {
    const text = fc.string({ unit: fc.constantFrom(..."ab  \n\n'\"\\:#-[]{},&*|>?é"), maxLength: 12 });
    const { node } = fc.letrec((tie) => ({
      node: fc.oneof(
        { maxDepth: 4 },
        fc.oneof(text, fc.nat(99)),
        fc.array(tie("node"), { maxLength: 3 }),
        fc.dictionary(fc.constantFrom("a", "b c", "salary"), tie("node"), { noNullPrototype: true }),
      ),
    }));
    const style = fc.record({
      collectionStyle: fc.constantFrom("any", "flow"),
      defaultStringType: fc.constantFrom("PLAIN", "QUOTE_SINGLE", "QUOTE_DOUBLE", "BLOCK_LITERAL", "BLOCK_FOLDED"),
      defaultKeyType: fc.constantFrom("PLAIN", "QUOTE_DOUBLE"),
      indentSeq: fc.boolean(),
      lineWidth: fc.constantFrom(0, 20),
    });
    const marked = (value, isPay, mark) => {
      if (typeof value !== "object") return isPay ? mark(String(value).trim()) : value;
      return Object.entries(value).map(([key, child]) => [key, marked(child, isPay || key === "salary", mark)]);
    };
    const check = async (value, options, replacement) => {
      const input = stringify({ top: value }, options);
      fc.pre(parseAllDocuments(input)[0].errors.length === 0);
      const output = await redact("a.yaml", input, { ...OPTIONS, types: ["SSN"], replace: () => replacement });
      expect(marked(parse(output), false, (found) => found)).toEqual(
        marked(parse(input), false, (found) => found && replacement),
      );
    };
    const replacement = fc.constantFrom("[PAY]", "***", "a: 'b' #\"\\", "12", "x");
    await fc.assert(fc.asyncProperty(node, style, replacement, check), {
      seed: 24,
      numRuns: Number(process.env.RUNS ?? 300),
    });
  });
});

describe("PHP's serialized values", () => {
  const s = (text) => `s:${Buffer.byteLength(text)}:"${text}";`;
  const record = (email, pay) => `a:3:{${s("note")}${s(`é "; ${email}`)}${s("salary")}a:1:{i:0;${pay}}${s("n")}i:7;}`;
  const [before, after] = [record("a@corp-mail.org", "i:51000;"), record("[EMAIL]", s("[PAY]"))];
  cases(
    "a.txt",
    {
      "true lengths": `«${before}→${after}»`,
      "serialized twice": `«${s(before)}→${s(after)}»`,
      "a false length": `a:2:{${s("salary")}«s:99:"5";→${s("[PAY]")}»${s("password")}«${s("x")}→${s("[PASSWORD]")}»}`,
      "an enum": `a:2:{${s("salary")}«E:9:"Band:High";→${s("[PAY]")}»${s("n")}E:8:"Band:Low";}`,
      "a session": `salary|«${s("5")}→${s("[PAY]")}»n|${s("5")}`,
    },
    HOLDERS,
  );
  const dumped = (text) => text.replace(/["\0]/g, (char) => (char === '"' ? '\\"' : "\\0"));
  cases("a.sql", {
    "in a dump of MySQL's": `INSERT INTO t (v) VALUES ('«${dumped(before)}→${dumped(after)}»');`,
    "a private property": `INSERT INTO \`t\` (v) VALUES ('${dumped(`O:1:"U":1:{${s("\0U\0salary")}«d:1.5;→${s("[PAY]")}»}`)}');`,
  });
});

describe("SQL", () => {
  const [mail, masked] = [hex("é a@corp-mail.org"), hex("é [EMAIL]")];
  const insert = (...values) => `INSERT INTO t (note, salary) VALUES ${values.map((row) => `(${row})`)};`;
  cases(
    "a.sql",
    {
      hex: insert(`0x«${mail}→${masked}», X'«ff00→${hex("[PAY]")}»'`, `'\\x«${mail}→${masked}»', NULL`),
      "hex in COPY": `COPY t (note, n) FROM stdin;\n\\\\x«${mail}→${masked}»\t1\n\\.\n`,
      "hex of UTF-16": insert(`0x«${hex("a@corp-mail.org", "utf16le")}→${hex("[EMAIL]", "utf16le")}», NULL`),
      "text among other bytes": insert(`0x80ff«${hex("a@corp-mail.org")}→${hex("[EMAIL]")}»00fe, NULL`),
      "E strings and dollar quotes": insert(`E'it\\'s «a\\x40corp-mail.org→[EMAIL]»', $x$«5, ')→[PAY]»$x$`),
      "backslashes without backticks": insert(`'it\\'s', «5→'[PAY]'»`, `'{\\"salary\\":«5→\\"[PAY]\\"»}', NULL`),
      "one table in two schemas": `CREATE TABLE a.t (id int, salary int);\nCREATE TABLE b.t (salary int, id int);\nINSERT INTO a.t VALUES (1,«5→'[PAY]'»);\nINSERT INTO b.t VALUES («5→'[PAY]'»,1);`,
      "comments before the rows": `INSERT /*+ APPEND */ INTO t (id, -- of «a@corp-mail.org→[EMAIL]»\n salary) /* b */ VALUES -- c\n(1, «5→'[PAY]'»);`,
      "an alias, and ROW": `INSERT INTO t AS x (id, salary) VALUES ROW(1, «5→'[PAY]'»), ROW(2, «6→'[PAY]'»);`,
      "COPY with options": `COPY t (id, salary) FROM STDIN WITH (FREEZE);\n1\t«5→[PAY]»\n\\.\n`,
      "a generated column": `CREATE TABLE t(id int, label text AS ('s'||id), salary int, n int);\nINSERT INTO t VALUES(1,«5→'[PAY]'»,3),(1,'s',«5→'[PAY]'»,3);`,
      "too few or too many values": `INSERT INTO t (a, b, salary, c, d) VALUES (1,«2→'[PAY]'»,«3→'[PAY]'»,4),(1,2,«3→'[PAY]'»,«4→'[PAY]'»,5,6);`,
      UPDATE: `UPDATE t SET salary = «5→'[PAY]'», n = 2, password = '«it''s→[PASSWORD]»' WHERE n = 3 AND t.salary IN («1→'[PAY]'», «2→'[PAY]'») LIMIT 1;`,
      "code is no value": `UPDATE t SET salary = salary WHERE password = md5(?) AND email = $1;`,
      upserts: `INSERT INTO t (n) VALUES (1) ON CONFLICT (n) DO UPDATE SET salary = «5→'[PAY]'»;`,
      WHERE: `SELECT * FROM t x WHERE x.n IS NULL AND (salary BETWEEN «1→'[PAY]'» AND «2→'[PAY]'») AND n = 3;`,
    },
    HOLDERS,
  );

  test("a hex value longer than any window", async () => {
    const [input, output] = sides(insert(`0x${hex("some words ".repeat(30_000))}«${mail}→${masked}», «5→'[PAY]'»`));
    expect((await redact("a.sql", input)) === output).toBe(true);
  });

  test.each(["INSERT INTO staff VALUES (1,51000);", "COPY staff FROM stdin;\n1\t51000\n\\.\n"])(
    "%j has no names",
    async (dump) => {
      await expect(redact("a.sql", dump)).rejects.toThrow(/without column names/);
      expect(await redact("a.jsonl", HOLDERS["a.jsonl"](dump))).not.toContain("51000");
      expect(await redact("a.sql", dump, {})).toBe(dump);
      expect(await redact("a.sql", dump, { fields: { "staff.#2": "PAY" } })).toMatch(/1.'?\[PAY\]/);
    },
  );

  cases("a.sql", {
    "COPY with more on its line": `COPY t (id, salary) FROM stdin; -- rows \n1\t«5→[PAY]»\n\\.\n`,
    "COPY in lines that end with CR": `COPY t (id, salary) FROM stdin;\r1\t«5→[PAY]»\r2\t«6→[PAY]»\r\\.\r`,
  });

  test.each([
    ["CREATE TABLE t (id int);\nALTER TABLE t ADD salary int;\nINSERT INTO t VALUES (1, 51000);\n", /without column/],
    [
      "CREATE TABLE t (id int, n int);\nALTER TABLE t RENAME n TO salary;\nINSERT INTO t VALUES (1, 5);",
      /without column/,
    ],
    ["INSERT INTO t (id, salary) SELECT 1, 51000 FROM dual;\n", /selects literal values/],
  ])("fields cannot apply to %j", async (dump, cause) => {
    await expect(redact("a.sql", dump)).rejects.toThrow(cause);
    expect(await redact("a.sql", dump, {})).toBe(dump);
  });

  cases("a.sql", {
    "a constraint that is added": `CREATE TABLE t (id int, salary int);\nALTER TABLE t ADD PRIMARY KEY (id);\nINSERT INTO t VALUES (1,«5→'[PAY]'»);`,
    "rows that are selected from a table": "INSERT INTO t (id, salary) SELECT id, pay2 FROM u LIMIT 5;\n",
  });
  for (const key of ["a.sql", "dump"])
    cases(key, {
      "rows with as many commas as a table's": [1, 2, 3, 4, 5]
        .map((id) => `INSERT INTO t (id,name,salary,city) VALUES (${id},'x',«5→'[PAY]'»,'y');\n`)
        .join(""),
    });

  test("fields cannot apply to a COPY of CSV", async () => {
    const dump = "COPY t (id, salary) FROM stdin WITH (FORMAT csv);\n1,51000\n\\.\n";
    await expect(redact("a.sql", dump)).rejects.toThrow(/not in the default format/);
    expect(await redact("a.sql", dump, {})).toBe(dump);
  });

  cases("a.log", { "a prepared statement has no values": "INFO INSERT INTO staff VALUES (?, $2)\n" });
});

describe("passwords in logs", () => {
  const lines = [
    "Driver={ODBC Driver 18};Server=db;UID=app;PWD={«tul;ip}}9→[PASSWORD]»};Encrypt=yes",
    "CREATE ROLE app WITH LOGIN PASSWORD '«tulip''s→[PASSWORD]»' VALID UNTIL 'infinity';",
    `alter user APP identified by "«tulip→[PASSWORD]»"`,
    "alter user APP identified by «tulip→[PASSWORD]» account unlock",
    "CREATE USER 'app'@'%' IDENTIFIED WITH caching_sha2_password BY '«tulip→[PASSWORD]»'",
    "UPDATE mysql.user SET Password=PASSWORD('«tulip→[PASSWORD]»') WHERE User='app'",
    "… SET Password=PASSWORD('«tulip→[PASSWORD]»') WHERE User='app'",
    "the fault was identified by monitoring, and the password 'field' is blank",
  ];
  cases("a.log", Object.fromEntries(lines.map((line) => [line, `2024-03-01 10:00:00 INFO ${line}\n`])), HOLDERS);
});

test("a statement without column names loses its values, and not the log that quotes it", async () => {
  const transform = redactPii({ fields: { salary: "PAY" } });
  const statement = (values) => `INSERT INTO staff VALUES (${values});`;
  for (const [key, wrap] of [
    ["a.log", (sql) => `10:00:00 LOG: ${sql}\n`],
    ["a.jsonl", (sql) => JSON.stringify({ sql })],
  ]) {
    const { text } = await runTransform(transform, wrap(statement("1,51000")), { key });
    expect(text).toBe(wrap(statement("'[REDACTED]','[REDACTED]'")));
  }
});

test.each(["\r\n", "# a remark\r\n"])("a text may start with many lines of %j", async (line) => {
  const text = `${line.repeat(200)}the end`;
  expect(await redact("a.txt", text)).toBe(text);
});

test("fields cannot apply to XML whose value stands in an entity", async () => {
  const xml = (salary) => `<!DOCTYPE r [<!ENTITY s "51000">]><r><n>&s;</n><salary>${salary}</salary></r>`;
  await expect(redact("a.xml", xml("&s;"))).rejects.toThrow(/refers to an entity/);
  expect(await redact("a.xml", xml("1&amp;2"))).toBe(xml("[PAY]"));
});

const SPACED_TAGS = [
  ["a.xml", '<r><Person salary~="«51000→[PAY]»"/></r>'],
  ["a.xml", "<r><Person salary=~'«51000→[PAY]»'/></r>"],
  ["a.xml", '<r><Person~salary~=~"«51000→[PAY]»"/></r>'],
  ["a.xml", "<r><Salary~>«51000→[PAY]»</Salary~><n>7</n></r>"],
  ["a.xml", '<r><field name~="salary">«51000→[PAY]»</field></r>'],
  ["a.html", '<html><p hidden salary~=~"«51000→[PAY]»">7</p></html>'],
  ["a.html", '<html><input name=~"salary" value="«51000→[PAY]»"></html>'],
];

test.each(SPACED_TAGS)("blanks inside a tag hide no field: %s, %s", async (key, marked) => {
  for (const gap of ["  ", " ".repeat(17), "\r\n\t".repeat(100), " ".repeat(1024)]) {
    const [text, expected] = sides(marked.replaceAll("~", gap));
    expect(await redact(key, text)).toBe(expected);
  }
});

test("past the limit of blanks, an element keeps its field and an attribute is refused", async () => {
  const spread = (text) => text.replaceAll("~", " ".repeat(5000));
  expect(await redact("a.xml", spread("<r><Salary~>51000</Salary~></r>"))).toBe(
    spread("<r><Salary~>[PAY]</Salary~></r>"),
  );
  for (const attribute of ['salary~="51000"', 'salary=~"51000"', 'hidden salary~="51000"']) {
    const text = spread(`<r><Person a="1" ${attribute}/></r>`);
    await expect(redact("a.xml", text)).rejects.toThrow(/over 1024 blanks/);
    expect(await redact("a.xml", text, {})).toBe(text);
  }
});
