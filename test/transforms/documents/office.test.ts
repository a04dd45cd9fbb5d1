import { unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { denyPii, redactPii } from "../../../lib/index.ts";
import { runTransform } from "../../../lib/testing/index.ts";
import { documentOf, partsOf, rowsOf, workbookOf } from "../../support/office.ts";

const EMAIL = "maria@corp-mail.org";
const run = (text) => `<w:r><w:t>${text}</w:t></w:r>`;
const paragraph = (...runs) => `<w:p>${runs.map((each) => (each.startsWith("<") ? each : run(each))).join("")}</w:p>`;
const table = (...rows) =>
  `<w:tbl>${rows.map((cells) => `<w:tr>${cells.map((cell) => `<w:tc>${paragraph(cell)}</w:tc>`).join("")}</w:tr>`).join("")}</w:tbl>`;
const redact = (file, options = {}) => runTransform(redactPii(options), file);
const deny = (file) => runTransform(denyPii(), file);
const everything = (file) => JSON.stringify(partsOf(file));

/** The text of each run of the output. */
async function runsOf(body, options = {}) {
  const xml = partsOf((await redact(documentOf(body), options)).body)["word/document.xml"];
  return Array.from(xml.matchAll(/<w:(?:t|delText|instrText)\b[^>]*>([^<]*)/g), ([, text]) => text);
}

describe("text", () => {
  test("is read across its runs", async () => {
    const body = paragraph(
      "Ask Mar",
      '<w:proofErr w:type="spellStart"/>',
      "ia Lo",
      "pez, 219",
      "<w:r><w:noBreakHyphen/></w:r>",
      "09-9999.",
    );
    expect(await runsOf(body)).toEqual(["Ask [NAME]", "", ", [SSN]", "."]);
  });

  test("keeps what only looks like a spreadsheet's code", async () => {
    expect(await runsOf(paragraph(`a_x0020_b ${EMAIL}`))).toEqual(["a_x0020_b [EMAIL]"]);
    const { body } = await redact(workbookOf({ A: [["note"], [`a_x005F_x0020_b ${EMAIL}`]] }));
    expect(rowsOf(body)[1]).toEqual(["a_x005F_x0020_b [EMAIL]"]);
  });

  test("is read both before and after its tracked changes", async () => {
    const body = paragraph(
      "219-09-",
      "<w:del><w:r><w:delText>9999</w:delText></w:r></w:del>",
      `<w:ins>${run("none")}</w:ins>`,
    );
    expect(await runsOf(body)).toEqual(["[SSN]", "", "none"]);
  });

  test("in a text box is apart from the paragraph around it", async () => {
    const box = `<w:r><w:drawing><w:txbxContent>${paragraph("maria@", "corp-mail.org")}</w:txbxContent></w:drawing></w:r>`;
    expect(await runsOf(paragraph("219-09", box, "-9999"))).toEqual(["[SSN]", "[EMAIL]", "", ""]);
  });

  test("in a table is bound to its header, or to the label beside it", async () => {
    const body = table(["last_name", "salary"], ["Quill", "52101"]) + table(["Salary", "52102"], ["Rooms", "3"]);
    const runs = await runsOf(body, { fields: { salary: "PAY" } });
    expect(runs).toEqual(["last_name", "salary", "[NAME]", "[PAY]", "Salary", "[PAY]", "Rooms", "3"]);
  });

  test("a replacement stays text, and the markup's own numbers stay", async () => {
    const body = paragraph('<w:pPr><w:ind w:left="4111111111111111"/></w:pPr>', EMAIL);
    const xml = partsOf((await redact(documentOf(body), { replace: () => "</w:t>&\x01" })).body)["word/document.xml"];
    expect(xml).toMatch(/w:left="4111111111111111".*<w:t>&lt;\/w:t&gt;&amp;_x0001_<\/w:t>/);
  });
});

describe("nothing hides in", () => {
  const part = (kind, content) => ({ "word/other.xml": { type: `wordprocessingml.${kind}`, kind, content } });
  const instruction = (text) => `<w:r><w:instrText>${text}</w:instrText></w:r>`;
  test.each([
    ["a field", paragraph(instruction("HYPERLINK mailto:maria@"), instruction("corp-mail.org")), {}],
    ["a tracked change's author", paragraph('<w:ins w:author="Quill"/>'), {}],
    ["a bookmark", paragraph(`<w:bookmarkStart w:name="${EMAIL}"/>`), {}],
    ["an attribute that is not known", paragraph(`<w:new w:other="${EMAIL}"/>`), {}],
    ["an element that is not known", `<w:new>${EMAIL}</w:new>`, {}],
    ["a link", "", { [`mailto:${EMAIL}`]: { kind: "hyperlink" } }],
    ["a footnote", "", part("footnotes", `<w:footnotes>${paragraph(EMAIL)}</w:footnotes>`)],
    ["a variable", "", part("settings", '<w:settings><w:docVar w:name="last_name" w:val="Quill"/></w:settings>')],
    [
      "a custom property",
      "",
      {
        "docProps/custom.xml": {
          type: "custom-properties",
          content: '<Properties><property name="ssn"><vt:i4>219099999</vt:i4></property></Properties>',
        },
      },
    ],
    [
      "custom XML",
      "",
      {
        "customXml/item1.xml": {
          type: "application/xml",
          kind: "customXml",
          content: "<a><last_name>Quill</last_name></a>",
        },
      },
    ],
    ["a part's name", "", { [`word/${EMAIL}.xml`]: { type: "theme", content: "<theme/>" } }],
  ])("%s", async (_, body, parts) => {
    expect(everything((await redact(documentOf(body, parts))).body)).not.toMatch(/Quill|corp-mail|219099999/);
    await expect(deny(documentOf(body, parts))).rejects.toThrow(/Contains PII/);
  });

  test("an embedded workbook", async () => {
    const content = workbookOf({ A: [["salary"], [52101]] });
    const file = documentOf("", { "word/embeddings/a.xlsx": { type: "application/zip", kind: "package", content } });
    const output = unzipSync((await redact(file, { fields: { "attachment.salary": "PAY" } })).body);
    expect(rowsOf(output["word/embeddings/a.xlsx"])).toEqual([["salary"], ["[PAY]"]]);
  });

  test("a chart's copy of its workbook", async () => {
    const chart =
      '<c><ser><val><numRef><f>A!A2</f><numCache><pt idx="0"><v>52101</v></pt></numCache></numRef></val></ser></c>';
    const file = documentOf("", {
      "word/chart.xml": { type: "drawingml.chart", content: chart },
      "word/a.xlsx": {
        type: "application/zip",
        from: "word/chart.xml",
        kind: "package",
        content: workbookOf({ A: [["salary"], [52101]] }),
      },
    });
    const { body } = await redact(file, { fields: { "attachment.salary": "PAY" } });
    expect(partsOf(body)["word/chart.xml"]).toContain("<numCache></numCache>");
  });

  test("a thumbnail", async () => {
    const file = documentOf("", {
      "docProps/thumbnail.jpeg": { type: "image/jpeg", from: "", kind: "thumbnail", content: EMAIL },
    });
    expect(everything((await redact(file, { unreadable: "pass" })).body)).not.toMatch(/thumbnail|corp-mail/);
  });
});

describe("what cannot be examined", () => {
  const SECRET = "\0\0secret\0";
  test.each([
    ["picture", { type: "image/jpeg", kind: "image" }],
    ["file", { type: "application/vnd.openxmlformats-officedocument.oleObject", kind: "oleObject" }],
    ["part", { type: "application/x-font", kind: "font" }],
  ])("a %s is taken out, refused or passed", async (kind, part) => {
    const file = documentOf(`<w:object r:id="${part.kind}"/>`, { "word/a.bin": { ...part, content: SECRET } });
    const { body, counts } = await redact(file);
    expect(everything(body)).not.toContain("secret");
    expect(counts).toEqual({ [`removed ${kind}`]: 1 });
    // Nothing is left that refers to a part which is gone.
    const { "word/document.xml": xml, "word/_rels/document.xml.rels": links } = partsOf(body);
    expect([xml.includes("r:id"), links.includes("Target")]).toEqual([kind !== "part", kind !== "part"]);
    await expect(deny(file)).rejects.toThrow(`cannot be examined: ${kind}`);
    expect(partsOf((await redact(file, { unreadable: "pass" })).body)["word/a.bin"]).toBe(SECRET);
  });

  test("macros are refused, or pass while the rest is redacted", async () => {
    const file = documentOf(paragraph(EMAIL), {
      "word/vbaProject.bin": { type: "application/vnd.ms-office.vbaProject", content: SECRET },
    });
    await expect(redact(file)).rejects.toThrow(/macros/);
    expect(everything((await redact(file, { unreadable: "pass" })).body)).toMatch(/\[EMAIL\].*secret/);
  });

  test("an encrypted or old file is refused, or passes untouched", async () => {
    const file = Buffer.concat([Buffer.from("d0cf11e0a1b11ae1", "hex"), Buffer.alloc(1024)]);
    await expect(redact(file)).rejects.toThrow(/encrypted, or in an old binary format/);
    expect((await redact(file, { unreadable: "pass" })).untouched).toBe(true);
  });

  test("denyPii serves a clean document untouched", async () => {
    expect((await deny(documentOf(paragraph("Sales rose.")))).untouched).toBe(true);
  });
});

test.each([
  ["cut short", () => documentOf(paragraph(EMAIL)).subarray(0, -30), /truncated/],
  ["with broken XML", () => documentOf("<w:p>"), /not well-formed/],
  ["with a DOCTYPE", () => documentOf("", { "a.xml": { type: "theme", content: "<!DOCTYPE a><a/>" } }), /DOCTYPE/],
  ["nested too deep", () => documentOf("<a>".repeat(300) + "</a>".repeat(300)), /256 levels/],
  [
    "of too many parts",
    () => zipSync({ ...unzipSync(documentOf("")), ...Array(10_000).fill(new Uint8Array(0)) }, { level: 0 }),
    /10000 parts/,
  ],
])("a document %s is refused", async (_, make, message) => {
  await expect(runTransform(redactPii(), make(), { key: "a.docx" })).rejects.toThrow(message);
});

test("a workbook is refused rather than served without its shared strings", async () => {
  const content = "<sst><si><t>Hi</t></si></sst>";
  const strings = { type: "application/xml", content, from: "xl/workbook.xml", kind: "sharedStrings" };
  const file = workbookOf({ A: [["Hi"]] }, { parts: { "xl/sharedStrings.xml": strings } });
  await expect(redact(file)).rejects.toThrow("shared strings have the wrong content type");
});
