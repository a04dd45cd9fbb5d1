import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { collect } from "../../../lib/bytes/bytes.ts";
import { editValue } from "../../../lib/transforms/formats/search-values.ts";
import { editText } from "../../../lib/transforms/formats/text/edit.ts";
import { PiiPlan } from "../../../lib/transforms/pii/plan.ts";
import { inChunks } from "../../support/bytes.ts";

const PATTERNS = {
  EMAIL: /[a-z.+]{1,20}@example\.org/g,
  CARD: /4111(?: ?1111){3}/g,
  ADDRESS: /12 Main St\s+Springfield/g,
  NAME: /Ana Smith|nancy/g,
  URL: /https:\S+/g,
};
const rule = (type, status = "sensitive") => ({ status, typeOf: () => type, paths: [] });
const FIELDS = new Map([
  ["last_name", rule("NAME")],
  ["last name", rule("NAME")],
  ["secret", rule("SECRET", "protected")],
  ["public", { status: "kept", paths: [] }],
]);
const RULES = {
  detect: async (text) =>
    Object.entries(PATTERNS).flatMap(([type, pattern]) =>
      [...text.matchAll(pattern)].map(({ 0: found, index }) => ({
        type,
        start: index,
        end: index + found.length,
        score: 1,
      })),
    ),
  ofName: (path) => FIELDS.get(path.at(-1).toLowerCase()),
  replace: ({ type }) => `[${type}]`,
};
const mask = ({ literal }) => literal.replace(/[^\r\n]/gu, "*");
const small = (step, wholeValue = 1000) => ({ step, context: 150, lookahead: 200, wholeValue });
const SEEDED = { seed: 4, numRuns: 150 };

function bytesFor(name, content, { chunk = 65_536, sizes = undefined, ...rules } = {}) {
  const input = { name, headers: { metadata: {} }, body: () => inChunks(Buffer.from(content), chunk) };
  return collect(editText(input, new PiiPlan({ ...RULES, ...rules }), {}, sizes));
}
const run = async (name, content, options = {}) => (await bytesFor(name, content, options)).toString();

const CASES = [
  ["a", '{"t":1700000123456,"c":4111111111111111}', '{"t":1700000123456,"c":"[CARD]"}'],
  ["a", '{"ana@example.org": "x\\nana\\u0040example.org"}', '{"[EMAIL]": "x\\n[EMAIL]"}'],
  [
    "a",
    '{"secret":{"a":[1,"b",null]},"last_name":["Li"],"z":"ok"}',
    '{"secret":{"a":["[SECRET]","[SECRET]",null]},"last_name":["[NAME]"],"z":"ok"}',
  ],
  [
    "a",
    '{"public":"ana@example.org","last\\u005fname":"Li"}',
    '{"public":"ana@example.org","last\\u005fname":"[NAME]"}',
  ],
  [
    "a",
    String.raw`{"m":"{\"last_name\":\"Li\",\"e\":\"a\\u0040example.org\"}"}`,
    String.raw`{"m":"{\"last_name\":\"[NAME]\",\"e\":\"[EMAIL]\"}"}`,
  ],
  ["a", String.raw`{"p":"C:\\Users\\nancy\\"}`, String.raw`{"p":"C:\\Users\\[NAME]\\"}`],
  [
    "a.json",
    '{"public":{"a":"cut ana@example.org\n{"b":"ana@example.org"}\noops Ana Smith\n',
    '{"public":{"a":"cut [EMAIL]\n{"b":"[EMAIL]"}\noops [NAME]\n',
  ],
  ["a", "id,last_name,url,n\r\n1,Li,https://a,2\r\n", "id,last_name,url,n\r\n1,[NAME],[URL],2\r\n"],
  ["a.csv", "Staff;;\n\nid;Last Name;x\n1;Li;1,5\n2;Wu\n", "Staff;;\n\nid;Last Name;x\n1;[NAME];1,5\n2;[NAME]\n"],
  ["a.csv", "sep=|\rlast_name|b\rLi|c\r", "sep=|\rlast_name|b\r[NAME]|c\r"],
  ["a.csv", "Staff\nlast_name\nLi\n", "Staff\nlast_name\n[NAME]\n"],
  ["a.csv", 'ana@example.org,"""at"" 12 Main St\nSpringfield"\n', '[EMAIL],"""at"" [ADDRESS]"\n'],
  ["a.csv", 'public,b\n"open,1\nx,ana@example.org\n', 'public,b\n"open,1\nx,[EMAIL]\n'],
  ["a.csv", 'a,b\n1,"{""last_name"":""Li""}"\n', 'a,b\n1,"{""last_name"":""[NAME]""}"\n'],
  ["a.txt", "id\tlast_name\n1\tLi\n", "id\tlast_name\n1\t[NAME]\n"],
  [
    "a",
    '<r last_name="Li"><last_name> Wu </last_name>ana&#64;example.org<!-- nancy --><![CDATA[nancy]]></r>',
    '<r last_name="[NAME]"><last_name> [NAME] </last_name>[EMAIL]<!-- [NAME] --><![CDATA[[NAME]]]></r>',
  ],
  [
    "a.html",
    "<p>x<br><a href=mailto:ana@example.org>Ana&nbsp;Smith</a> <Ana Smith>",
    "<p>x<br><a href=mailto:[EMAIL]>[NAME]</a> <[NAME]>",
  ],
  ["a", "GET /?e=ana%40example.org&n=Ana+Smith&last_name=Li&x=1", "GET /?e=[EMAIL]&n=[NAME]&last_name=[NAME]&x=1"],
  ["a", 'x public=ana@example.org {"last_name":"de Li"}', 'x public=[EMAIL] {"last_name":"[NAME]"}'],
  [
    "a",
    "Last name: Van Li. Then more\nLast name: is what we ask",
    "Last name: [NAME]. Then more\nLast name: is what we ask",
  ],
  ["a", "ana@exam\u200bple.org ４111\xa01111 1111 1111 ok", "[EMAIL] [CARD] ok"],
  ["a", "", ""],
  ["a.jsonl", '{}\n{"public":[1,\n{"a":"nancy"}', '{}\n{"public":[1,\n{"a":"[NAME]"}'],
  ["a.jsonl", 'WARN {"last_name":"Li"}', 'WARN {"last_name":"[NAME]"}'],
];

test.each(CASES)("%s: %j", async (name, input, expected) => {
  expect(await run(name, input)).toBe(expected);
  expect(await run(name, input, { chunk: 1 })).toBe(expected);
});

test.each([
  ["a.json", '["nancy",4111111111111111]', '["=\\"a,<","=\\"a,<"]'],
  ["a.csv", 'a,b\nnancy,"x nancy"', 'a,b\n"\'=""a,<","x =""a,<"'],
  ["a.xml", "<a>nancy</a>", "<a>=&quot;a,&lt;</a>"],
])("a replacement is escaped for %s", async (name, input, expected) => {
  expect(await run(name, input, { replace: () => '="a,<' })).toBe(expected);
});

test("overlapping findings become one, and a surrogate pair stays whole", async () => {
  const findings = [
    { type: "A", start: 2, end: 4, score: 1 },
    { type: "B", start: 3, end: 7, score: 0.6 },
  ];
  expect(await run("a", "a😀bcdefg", { detect: async () => findings })).toBe("a[B]fg");
});

test.each([
  "Hi, nancy\nBye, nancy\n",
  "[1] nancy%40example.org",
  "<b> is for ana\\u0040example.org",
  "12 Main St\nSpringfield",
])("a mask keeps the length of the prose %j", async (text) => {
  const masked = await run("a", text, { replace: mask });
  expect(masked).toContain("*****");
  expect(masked).toHaveLength(text.length);
});

test.each([
  ["UTF-8 with a BOM", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16LE", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["UTF-16BE", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  ["Windows-1252", (text) => Buffer.from(text, "latin1")],
])("%s comes back as it was", async (_, encode) => {
  const output = await bytesFor("a.csv", encode("last_name;où\nMüller;é\n"), { chunk: 1 });
  expect(output).toEqual(encode("last_name;où\n[NAME];é\n"));
});

test.each([
  ["a.json", "[".repeat(1001), /1000 levels/],
  ["a.xml", "<a>".repeat(1001), /1000 levels/],
  ["a.txt", `https:${"x".repeat(1_500_000)}`, /a finding is over/],
])("%s is refused with the cause, case %#", async (name, content, cause) => {
  await expect(run(name, content)).rejects.toThrow(cause);
});

test("a value on its own follows its field's rule", async () => {
  expect(await editValue("Li", ["last_name"], new PiiPlan(RULES))).toBe("[NAME]");
  expect(await editValue("nancy", ["public"], new PiiPlan(RULES))).toBe("nancy");
  expect(await editValue("to ana%40example.org", ["note"], new PiiPlan(RULES))).toBe("to [EMAIL]");
});

describe("at the edges of windows", () => {
  const word = fc.constantFrom("ana@example.org", "4111 1111 1111 1111", "é😀", '"', "\\", "\n", ",", "<&", "plain");
  const values = fc.array(
    fc.array(word, { maxLength: 60, size: "max" }).map((words) => words.join(" ")),
    { minLength: 1 },
  );
  const redacted = (value) => value.replace(PATTERNS.EMAIL, "[EMAIL]").replace(PATTERNS.CARD, "[CARD]");
  const inXml = (value) => value.replace(/[<&"@]/g, (char) => `&#${char.charCodeAt(0)};`);
  const WRITERS = {
    "a.json": (list) => JSON.stringify({ list }, null, 1).replaceAll("@", "\\u0040"),
    "a.jsonl": (list) => list.map((value) => JSON.stringify({ value, n: 1.5 })).join("\n"),
    "a.csv": (list) => `a,b\r\n${list.map((value) => `1,"${value.replaceAll('"', '""')}"`).join("\r\n")}`,
    "a.xml": (list) => `<r>${list.map((value) => `<v a="${inXml(value)}">${inXml(value)}</v>`).join("")}</r>`,
    "a.log": (list) => `log ${list.join(" ").replaceAll("@", "%40")}`,
  };

  test.each(Object.entries(WRITERS))("%s changes in its matches and nowhere else", async (name, write) => {
    const property = fc.asyncProperty(
      values,
      fc.integer({ min: 5, max: 300 }),
      fc.constantFrom(60, 1000),
      async (list, step, whole) => {
        expect(await run(name, write(list), { sizes: small(step, whole) })).toBe(write(list.map(redacted)));
      },
    );
    await fc.assert(property, SEEDED);
  });

  test("JSON stays valid wherever findings fall", async () => {
    const detect = async (text) =>
      Array.from({ length: text.length / 7 }, (_, n) => ({ type: "X", start: n * 7, end: n * 7 + 3, score: 1 }));
    const property = fc.asyncProperty(fc.json({ stringUnit: "binary" }), values, async (json, list) => {
      const output = await run("a.json", `[${json},${JSON.stringify(list)}]`, { detect, sizes: small(40, 60) });
      expect(JSON.parse(output)[1]).toHaveLength(list.length);
    });
    await fc.assert(property, SEEDED);
  });

  test.each(Object.keys(WRITERS))("a malformed %s hides nothing and loses nothing", async (name) => {
    const piece = fc.constantFrom(..."{}[]\",:\n\r<>/='\\ 1", "<a", "<!--", "<![CDATA[", " ana@example.org ".repeat(2));
    const property = fc.asyncProperty(fc.array(piece, { maxLength: 300, size: "max" }), async (pieces) => {
      const text = pieces.join("");
      const output = await run(name, text, { replace: mask, sizes: small(30, 60) });
      expect(output).toBe(text.replaceAll("ana@example.org", "*".repeat(15)));
    });
    await fc.assert(property, SEEDED);
  });

  test("a long value of a named field, and a long finding, leave nothing behind", async () => {
    const long = "z".repeat(600_000);
    expect(await run("a.json", `{"secret":"${long}","a":1}`)).toMatch(/^\{"secret":"(\[SECRET\])+","a":1\}$/);
    expect(await run("a.log", `see https:${long} ok`)).toMatch(/^see (\[URL\])+ ok$/);
  });
});
