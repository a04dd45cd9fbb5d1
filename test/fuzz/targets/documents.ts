import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { unzipSync, zipSync } from "fflate";
import sax from "sax";
import { isScalar, parseDocument } from "yaml";
import type { AnyTransform } from "../../../lib/api/transform.ts";
import { records, redactPii } from "../../../lib/index.ts";
import { runTransform } from "../../../lib/testing/run-transform.ts";
import { readContent } from "../../../lib/transforms/formats/pdf/content.ts";
import { pdf } from "../../../lib/transforms/formats/pdf/pdf.ts";
import { documentOf, packageOf, partsOf, workbookOf } from "../../support/office.ts";
import { everythingIn, form, line, pdfOf, stream } from "../../support/pdf.ts";
import { type Dice, mutate, mutateText } from "../mutate.ts";
import { attempt, outputOf, type Target } from "../target.ts";

const EMAIL = "maria@corp-mail.org";
/** Stands for the secret in a sample. It is filled in after the mutation, so the secret is whole wherever it ends up. */
const MARK = "~";
const SECRET = "kim.ortega@fastmail.com";
/** No pattern finds this salary. Only the name of its field does. */
const PAY = "52101";
const redaction = redactPii({ types: ["EMAIL", "SSN"], fields: { salary: "PAY" }, formats: [pdf()] });

const planted = (text: string) => text.replaceAll(MARK, ` ${SECRET} `);
const base64 = (bytes: Uint8Array | string) => Buffer.from(bytes).toString("base64");

function damagedText(dice: Dice, valid: string) {
  return planted(dice.below(2) ? mutateText(dice, valid) : mutate(dice, valid).toString("latin1"));
}

const MAIL =
  `From a@b.org Tue Mar  4 09:00:00 2025\nFrom: "A, B" <${EMAIL}>\nTo: ~; C (~) <~>\nMessage-ID: <~>\nSubject: =?utf-8?q?=C3=A9_219-09-9999?= ~\nContent-Type: multipart/mixed; boundary=b; x="~"

~\n--b\nContent-Transfer-Encoding: quoted-printable\n\nmaria=40corp-=\nmail.org ~
--b\nContent-Disposition: attachment; filename*0*=utf-8''a; filename*1=.gz\nContent-Transfer-Encoding: base64\n\n${base64(gzipSync(EMAIL))}
--b\nContent-Type: text/html; name="~"\n\n<a href="~">~</a><img src="data:image/png;base64,AAAA">
--b\nContent-Type: message/rfc822\n\nTo: ${EMAIL}\n\nHi ~\n--b--\n~\n\n`.repeat(2);

const from = "xl/worksheets/sheet1.xml";
const WORKBOOK = workbookOf(
  {
    [EMAIL]: [
      ["email", "salary", "born", "yearly", "note"],
      [
        EMAIL,
        52101,
        { attributes: 's="1"', xml: "<v>30750</v>" },
        { xml: '<f t="shared" ref="D2:D3">T[salary]*pay&amp;"a"</f><v>1</v>' },
        MARK,
      ],
      [
        MARK,
        52102,
        null,
        { xml: '<f>"~"</f><v>~</v>', attributes: 't="str"' },
        { xml: "<is><r><t>~</t></r></is>", attributes: 't="inlineStr"' },
      ],
    ],
  },
  {
    main: `<definedNames><definedName name="pay">'${EMAIL}'!$B$2</definedName></definedNames>`,
    afterRows:
      '<autoFilter ref="A1:B2"><filterColumn colId="0"/></autoFilter><headerFooter><oddHeader>&amp;C~</oddHeader></headerFooter>',
    strings: ["<t>~</t>"],
    parts: {
      "xl/table.xml": {
        type: "spreadsheetml.table",
        from,
        kind: "table",
        content: '<table displayName="T" ref="A1:B2"><tableColumn name="email"/><tableColumn name="salary"/></table>',
      },
      "xl/chart.xml": {
        type: "drawingml.chart",
        from,
        content: `<c><ser><val><numRef><f>'${EMAIL}'!B2</f><numCache><pt idx="0"><v>52101</v></pt></numCache></numRef></val></ser></c>`,
      },
    },
  },
);
const PARAGRAPH =
  '<w:p><w:r><w:t>maria@</w:t></w:r><w:del w:author="~"><w:r><w:delText>corp-mail.org ~</w:delText></w:r></w:del><w:r><w:instrText>~</w:instrText></w:r></w:p>';
const DOCUMENT = documentOf(
  `${PARAGRAPH}<w:tbl><w:tr><w:tc><w:tcPr><w:gridSpan w:val="2"/></w:tcPr>${PARAGRAPH}</w:tc></w:tr></w:tbl>`,
  {
    "word/a.png": { type: "image/png", kind: "image", content: MARK },
    "word/a.csv": { type: "text/csv", kind: "package", content: MARK },
    "docProps/custom.xml": {
      type: "custom-properties",
      content: '<P><property name="a"><vt:i4>~</vt:i4></property></P>',
    },
    [`mailto:${EMAIL}`]: { kind: "hyperlink", type: "", content: "" },
  },
);
const SHAPE = '<p:sp><p:cNvPr id="1" name="~" descr="~"/><a:p><a:r><a:t>~</a:t></a:r><a:br/></a:p></p:sp>';
const slide = (type: string, content: string) => ({ type, content, from: "ppt/presentation.xml" });
const PRESENTATION = packageOf({
  "ppt/presentation.xml": {
    type: "presentationml.presentation.main",
    kind: "officeDocument",
    content: '<p:presentation><p:section name="~"/></p:presentation>',
  },
  "ppt/slide.xml": slide(
    "presentationml.slide",
    `<p:sld>${SHAPE}<a:tbl><a:tr><a:tc>${SHAPE}</a:tc></a:tr></a:tbl></p:sld>`,
  ),
  "ppt/comments.xml": slide("presentationml.comments", "<p:cmLst><p:cm><p:text>~</p:text></p:cm><!-- ~ --></p:cmLst>"),
  "ppt/chart.xml": slide(
    "drawingml.chart",
    '<c><ser><cat><strRef><f>A!A2</f><strCache><pt idx="0"><v>~</v></pt></strCache></strRef></cat></ser></c>',
  ),
  "ppt/a.xlsx": {
    type: "application/zip",
    from: "ppt/chart.xml",
    kind: "package",
    content: workbookOf({ A: [["email"], [EMAIL]] }),
  },
});
const CONTENT = `${line(MARK)}/S <</ActualText (a\\)\\101~)>> BDC BT /F 9 Tf [<4142> -20 (~)] TJ ET EMC /X Do BI /W 1 /H 1 ID a EI % ~\n`;
const ANNOTATION =
  "<</Rect [0 0 9 9] /Subtype /Widget /T (salary) /V (1) /TU (~) /AP <</N 5 0 R>> /FS <</EF <</F 6 0 R>>>>>>";

/** Most changes to a ZIP's bytes get no further than its checksums, so one part is changed and packed again. */
function damagedPackage(dice: Dice, valid: Buffer) {
  const parts = unzipSync(valid);
  const damaged = dice.below(8) === 0 ? undefined : dice.pick(Object.keys(parts));
  for (const [name, bytes] of Object.entries(parts)) {
    const text = Buffer.from(bytes).toString();
    if (name.endsWith(".xlsx")) parts[name] = name === damaged ? damagedPackage(dice, Buffer.from(bytes)) : bytes;
    else parts[name] = Buffer.from(name === damaged ? damagedText(dice, text) : planted(text));
  }
  const packed = zipSync(parts, { level: 0, mtime: 1e12 });
  return damaged ? packed : mutate(dice, zipSync(parts, { mtime: 1e12 }));
}

/** The same holds for a PDF's table of offsets. */
function damagedPdf(dice: Dice) {
  const pieces = [CONTENT, line(MARK), ANNOTATION];
  const damaged = dice.below(pieces.length + 1);
  const [content, drawn, annotation] = pieces.map((text, at) =>
    at === damaged ? damagedText(dice, text) : planted(text),
  );
  const file = pdfOf(content, {
    objects: [form(drawn), stream("", EMAIL)],
    resources: "/XObject <</X 5 0 R>>",
    page: `/Annots [${annotation}]`,
  });
  return damaged < pieces.length ? file : mutate(dice, file);
}

/** What can be read gives an output that can be read too. The secret is nowhere in what `textOf` makes of that. */
function rereads(
  transform: AnyTransform,
  key: string,
  damage: (dice: Dice) => Uint8Array | string,
  textOf?: (output: Buffer) => string,
): Target {
  return (dice) => {
    const input = damage(dice);
    return {
      input,
      async check() {
        const output = await outputOf(dice, transform, input, { key });
        if (!output) return false;
        const again = await attempt(() => runTransform(redactPii({ types: ["SSN"] }), output.body, { key }));
        assert(!(again instanceof Error), `The output is refused: ${again}`);
        if (textOf) assertAbsent(SECRET, textOf(output.body));
        return true;
      },
    };
  };
}

function assertAbsent(secret: string, text: string) {
  const at = text.indexOf(secret);
  assert(at < 0, `${secret} survived in ${JSON.stringify(text.slice(Math.max(0, at - 150), at + 60))}`);
}

/** A file that is cut within its signature is read as text. */
const textOfParts = (output: Buffer) => (output.length < 4 ? "" : Object.entries(partsOf(output)).join());
const redactedPackage = (key: string, valid: Buffer) =>
  rereads(redaction, key, (dice) => damagedPackage(dice, valid), textOfParts);

/** What `records` takes for a salary, `redactPii` must replace. */
const sheetSalaries: Target = (dice) => {
  const input = damagedPackage(dice, WORKBOOK);
  async function salariesIn(file: Uint8Array) {
    const output = await outputOf(dice, records({ select: ["salary"], to: "json" }), file, { key: "a.xlsx" });
    return output?.text.match(/5210\d/g) ?? [];
  }
  return {
    input,
    async check() {
      if ((await salariesIn(input)).length === 0) return false;
      const output = await attempt(() => runTransform(redaction, input, { key: "a.xlsx" }));
      if (!(output instanceof Error)) assert.deepEqual(await salariesIn(output.body), []);
      return true;
    },
  };
};

/** Another parser gives the salaries of a text, or throws. None may survive, and the output must still parse. */
function salaries(key: string, samples: string[], salariesIn: (text: string) => string): Target {
  return (dice) => {
    const input = damagedText(dice, dice.pick(samples));
    function parsed(text: string) {
      try {
        return salariesIn(text);
      } catch {
        return undefined;
      }
    }
    return {
      input,
      async check() {
        const output = await outputOf(dice, redaction, input, { key });
        if (!output) return false;
        assertAbsent(SECRET, output.text);
        if (parsed(input) === undefined) return true;
        const left = parsed(output.text);
        assert(left !== undefined, `The output does not parse: ${JSON.stringify(output.text)}`);
        assertAbsent(PAY, left);
        return true;
      },
    };
  };
}

function yamlSalaries(text: string) {
  // This parser does not take a lone CR for a line break.
  assert.doesNotMatch(text, /\r(?!\n)/);
  // It takes too long over keys that are nested hundreds deep.
  assert.doesNotMatch(text, /(?:\?\s+){64}/);
  // It accepts `a: [b]: c`, which is no YAML.
  assert.doesNotMatch(text, /: [[{].*[\]}]:/);
  const document = parseDocument(text, { merge: true, logLevel: "silent" });
  assert.deepEqual([...document.errors, ...document.warnings], []);
  // A document that is one unquoted scalar is prose, which is redacted as plain text.
  assert(!isScalar(document.contents) || document.contents.type !== "PLAIN");
  const found: unknown[] = [];
  JSON.stringify(document.toJS(), (key, value) => {
    // Keys are names, so only the values count.
    if (key === "salary") found.push([value].flat().filter((each) => typeof each !== "object"));
    return value;
  });
  return found.join();
}

function xmlSalaries(text: string) {
  // This parser accepts any declaration in any place, and blanks before a tag's name.
  assert.doesNotMatch(text, /<!(?!--|\[CDATA\[)|<\/?\s/);
  // Refract ends an instruction at the first `>`, as HTML does, so that it protects the fields after that.
  assert.doesNotMatch(text, /<\?[^>]*(?<!\?)>/);
  const parser = sax.parser(true);
  const found: string[] = [];
  parser.onerror = (error) => {
    throw error;
  };
  // `parser.tag` is the next element already when the text before that is reported.
  const open: string[] = [];
  parser.onopentag = ({ name }) => void open.push(name);
  parser.onclosetag = () => void open.pop();
  parser.onattribute = ({ name, value }) => void (name === "salary" && found.push(value));
  parser.ontext = parser.oncdata = (value) => void (open.at(-1) === "salary" && found.push(value));
  parser.write(text).close();
  return found.join();
}

/** Reads arrays, strings and integers as `unserialize` does. */
function phpSalaries(text: string) {
  let rest = Buffer.from(text).toString("latin1");
  const found: unknown[] = [];
  function take(pattern: RegExp) {
    const [all, group] = pattern.exec(rest) ?? assert.fail();
    rest = rest.slice(all.length);
    return group;
  }
  function value(): unknown {
    if (rest.startsWith("i")) return take(/^i:(\d{1,18});/);
    if (rest.startsWith("s")) return take(new RegExp(`^"(.{${take(/^s:(\d{1,4}):/)}})";`, "s"));
    const values = Array.from({ length: Number(take(/^a:(\d{1,3}):\{/)) }, () => [value(), value()]);
    take(/^\}/);
    found.push(values.filter(([key]) => key === "salary"));
    return values;
  }
  value();
  return found.join();
}

const php = (text: string) => `s:${Buffer.byteLength(planted(text))}:"${text}";`;

/** No parser of SQL is at hand, so the dump is valid and its spelling varies. */
const sqlDump: Target = (dice) => {
  const gap = () => dice.pick([" ", " ", "\n", "\r\n\t", " /** ~ */ ", " -- ~\n"]);
  const [open, close] = dice.pick(["  ", '""', "``", "[]"]);
  const name = (text: string) => `${open}${text}${close}`.trim();
  const word = (text: string) => dice.pick([text, text.toLowerCase()]);
  const table = dice.pick(["", `${name("hr")}.`]) + name("staff");
  const columns = dice.pick([
    ["id", "note", "salary"],
    ["salary", "id", "note"],
    ["note", "salary", "id"],
  ]);
  const cells = {
    id: ["1", "NULL", "-1.5e3", "DEFAULT", "now()"],
    note: ["'~'", "N'it''s ~'", "'a), (b; ~ --'", "E'\\'~'", "$$'~$$", "concat('~', ',')", "0x00ff", "''"],
    salary: [PAY, `'${PAY}'`, `${PAY}.50`, `CAST(${PAY} AS decimal(9, 2))`, `'${PAY}'::numeric`],
  };
  const list = (items: string[]) =>
    `(${items.map((item) => dice.pick(["", gap()]) + item + dice.pick(["", gap()])).join(",")})`;
  const row = () => list(columns.map((column) => dice.pick(cells[column])));
  const names = () => dice.pick(["", list(columns.map(name))]);
  const statements = [
    () =>
      `${word("INSERT INTO")} ${table}${gap()}${names()}${gap()}${word("VALUES")}${gap()}${row()},${gap()}${row()};`,
    () =>
      `COPY ${table} (${columns.map(name)}) FROM stdin;\n${columns.map((column) => (column === "salary" ? PAY : MARK)).join("\t")}\n\\.`,
    () =>
      `${word("UPDATE")} ${table} SET${gap()}${name("note")} = '~',${gap()}${name("salary")} =${gap()}${PAY}${gap()}WHERE salary > ${PAY};`,
  ];
  const create = `${word("CREATE TABLE")} ${table}${gap()}${list(columns.map((column) => `${name(column)} text`))};`;
  const input = planted([create, dice.pick(statements)(), dice.pick(statements)(), ""].join("\n"));
  return {
    input,
    async check() {
      const output = await outputOf(dice, redaction, input, { key: "a.sql" });
      assert(output, `A valid dump is refused: ${JSON.stringify(input)}`);
      for (const secret of [SECRET, PAY]) assertAbsent(secret, output.text);
      return true;
    },
  };
};

export const DOCUMENTS: Record<string, Target> = {
  "redacted mail": rereads(
    redaction,
    "a.mbox",
    (dice) => damagedText(dice, dice.pick([MAIL, MAIL.slice(MAIL.indexOf("\n") + 1)])),
    String,
  ),
  "redacted xlsx": redactedPackage("a.xlsx", WORKBOOK),
  "redacted docx": redactedPackage("a.docx", DOCUMENT),
  "redacted pptx": redactedPackage("a.pptx", PRESENTATION),
  "records of a sheet": rereads(records({ from: "xlsx" }), "a.xlsx", (dice) => damagedPackage(dice, WORKBOOK)),
  "salaries in a sheet": sheetSalaries,
  "salaries in YAML": salaries(
    "a.yaml",
    [
      `# ~\na: &x ${PAY}\nb:\n  salary: *x\n  note: |\n    ~\nc:\n- salary: "${PAY}"\n  n: [1, {salary: ${PAY}, d: '~'}]\n`,
      `base: &b\n  ? salary\n  : !!str ${PAY}\nd:\n  <<: *b\n  note: a\n   ~\n"salary":\n- >-\n  ${PAY}\n`,
    ],
    yamlSalaries,
  ),
  "salaries in XML": salaries(
    "a.xml",
    [
      `<?xml version="1.0"?>\n<r a="~"><p salary='${PAY}'>~ &amp;</p><!-- ~ --><salary>${PAY}</salary><q><salary c="1"><![CDATA[${PAY}]]></salary></q></r>`,
    ],
    xmlSalaries,
  ),
  "salaries in PHP's serialized values": salaries(
    "a.txt",
    [`a:3:{${php("note")}${php('é "; ~')}${php("salary")}i:${PAY};i:0;a:1:{${php("salary")}${php(PAY)}}}`],
    phpSalaries,
  ),
  "salaries in SQL": sqlDump,
  "redacted PDF": (dice) => {
    const input = damagedPdf(dice);
    async function check() {
      // A PDF is read whole and takes long, so few cases compare chunkings.
      const output = await (dice.below(8) === 0
        ? outputOf(dice, redaction, input, { key: "a.pdf" })
        : attempt(() => runTransform(redaction, input, { key: "a.pdf" })));
      if (!output || output instanceof Error) return false;
      assertAbsent(SECRET, everythingIn(output.body));
      return true;
    }
    return { input, check };
  },
  "PDF content": (dice) => {
    const input = Buffer.from(mutate(dice, Buffer.from(CONTENT))).toString("latin1");
    return {
      input,
      async check() {
        const content = await attempt(() => readContent(input, false));
        if (content instanceof Error) return false;
        // What was written holds the same text, and hides none.
        const { shown, hidden } = readContent(content.whole, false);
        assert.deepEqual([shown, hidden, readContent(content.textless, false).shown], [content.shown, [], ""]);
        return true;
      },
    };
  },
};
