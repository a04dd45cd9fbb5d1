import { deflateSync } from "node:zlib";
import { denyPii, redactPii } from "s3-refract";
import { pdf } from "s3-refract/pdf";
import { runTransform } from "s3-refract/testing";
import { describe, expect, test } from "vitest";
import { Pdfium } from "../../../lib/transforms/formats/pdf/pdfium.ts";
import { everythingIn, form, line, pdfOf, stream } from "../../support/pdf.ts";

const EMAIL = "maria@corp-mail.org";
const redact = (file, options = {}) => runTransform(redactPii({ formats: [pdf()], ...options }), file);
const deny = (file) => runTransform(denyPii({ formats: [pdf()] }), file);
const redacted = async (file, options = {}) => everythingIn((await redact(file, options)).body);
const annotation = (entries) => ({ page: `/Annots [<</Rect [0 0 9 9] ${entries}>>]` });
const picture = {
  objects: [stream("/Subtype /Image /Width 6 /Height 1 /BitsPerComponent 8 /ColorSpace /DeviceGray", "secret")],
  resources: "/XObject <</P 5 0 R>>",
};

test("a match's glyphs are taken out, and the text around them stays", async () => {
  const file = pdfOf("BT /F 12 Tf 72 700 Td [(Hers is 219-) -20 (09-9999, as agreed.)] TJ ET");
  const output = await redacted(file);
  expect(output).toMatch(/Hers is +, as agreed\..*\[SSN\]/s);
  expect(output).not.toMatch(/219-|9999/);
  const again = await runTransform(redactPii({ formats: [pdf()] }), file, { chunkSize: 7 });
  expect(again.body).toEqual((await redact(file)).body);
});

test("a cell stands under the header above it, or the label beside it", async () => {
  const rows = [
    ["last_name", "salary"],
    ["Quill", "52101"],
    ["A sentence that is long enough to end the table."],
    ["Salary", "52102"],
    ["Rooms", "77777"],
  ];
  const content = rows.flatMap((cells, row) =>
    cells.map((cell, column) => line(cell, 72 + 120 * column, 700 - 20 * row)),
  );
  const output = await redacted(pdfOf(content.join("")), { fields: { salary: "PAY" } });
  expect(output).not.toMatch(/Quill|5210/);
  expect(output).toMatch(/last_name.*salary.*Rooms.*77777/s);
});

test("an edited page keeps its calibrated colours and its patterns", async () => {
  const shading =
    "<</ShadingType 2 /ColorSpace /DeviceGray /Coords [0 0 9 0] /Function <</FunctionType 2 /Domain [0 1] /N 1>>>>";
  const resources = `/ColorSpace <</C [/CalRGB <</WhitePoint [1 1 1]>>]>> /Pattern <</P <</PatternType 2 /Shading ${shading}>>>>`;
  const content = `${line(EMAIL)} /C cs 0 0 1 sc 0 0 9 9 re f /Pattern cs /P scn 0 9 9 9 re f`;
  const output = await redacted(pdfOf(content, { resources }));
  expect(output).toContain("0 0 1 rg");
  expect(output).toMatch(new RegExp(`${/(\/\w+) scn/.exec(output)[1]} \\d+ 0 R`));
});

test.each([
  ["in PDF's own encoding", String.raw`\225ukasz \204`],
  ["in UTF-8 without a mark", Buffer.from("Łukasz —").toString("latin1")],
])("a string %s keeps its characters", async (_, stored) => {
  const file = pdfOf("", { objects: [`<</Title (${stored} ${EMAIL})>>`], trailer: "/Info 5 0 R" });
  const expected = Buffer.from("\ufeffŁukasz — [EMAIL]", "utf16le").swap16();
  expect((await redact(file, { types: ["EMAIL"] })).body.includes(expected)).toBe(true);
});

describe("a Type 3 font without a character map", () => {
  function fileWith(names: Record<number, string>, text: string) {
    const entries = Object.entries(names);
    const font = `<</Type /Font /Subtype /Type3 /FontBBox [0 0 1 1] /FontMatrix [1 0 0 1 0 0] /FirstChar 0 /LastChar 127
      /Widths [${"1 ".repeat(128)}] /CharProcs <<${entries.map(([, name]) => `/${name} 6 0 R`).join(" ")}>>
      /Encoding <</Differences [${entries.map(([code, name]) => `${code} /${name}`).join(" ")}]>>>>`;
    const objects = [font, stream("", "1 0 0 0 1 1 d1 0 0 1 1 re f")];
    return pdfOf(line(text), { objects, resources: "/Font <</F 5 0 R>>" });
  }
  const digits = { 49: "one", 50: "two", 57: "nine", 48: "uni0030", 45: "hyphen", 32: "space" };

  test("is read by its glyphs' standard names", async () => {
    const { body, counts } = await redact(fileWith({ ...digits, 1: "minus", 77: "M" }, "M 219-09-9999 \x012"));
    expect(counts).toEqual({ SSN: 1 });
    expect(everythingIn(body)).toMatch(/^(?!.*9999).*<01> <2212>/s);
  });

  test.each([{ 1: "a1" }, { 1: "zz" }, { 1: "M" }])("is refused if it also has the name %j", (more) =>
    expect(redact(fileWith({ ...digits, ...more }, "219-09-9999"))).rejects.toThrow("does not say which characters"),
  );
});

test.each([
  ["before a string that is not ASCII", "ID a EI\nBT /F 9 Tf (\xe9) Tj ET\n"],
  ["right after its hex digits", "/F /AHx ID aa>EI\n"],
])("an inline picture can end %s", async (_, end) => {
  expect(await redacted(pdfOf(`BI /W 1 /H 1 /BPC 8 /CS /G ${end}${line("After")}`))).toContain("(After)");
});

describe("nothing hides in", () => {
  const utf16 = `<feff${Buffer.from(EMAIL, "utf16le").swap16().toString("hex")}>`;
  test.each([
    ["invisible text", `3 Tr ${line(EMAIL)}`, {}],
    ["text beside the page", line(EMAIL, 72, -500), {}],
    ["text that is drawn twice", line(EMAIL) + line(EMAIL, 72.3), {}],
    ["text of no size", line(EMAIL).replace("12 Tf", "0.0001 Tf"), {}],
    ["text of no width", `0 Tz ${line(EMAIL)}`, {}],
    ["text without a font", `BT (${EMAIL}) Tj ET`, {}],
    ["an array where a string belongs", `BT /F 9 Tf [(${EMAIL})] Tj ET`, {}],
    ["an array inside an array", `BT /F 9 Tf [[(${EMAIL})]] TJ ET`, {}],
    ["a string where a number belongs", `BT /F 9 Tf (${EMAIL}) 1 (Hi) " ET`, {}],
    ["a comment", `% ${EMAIL}\n`, {}],
    ["replacement text", `/Span <</ActualText (${EMAIL})>> BDC ${line("Hi")} EMC`, {}],
    [
      "glyphs under replacement text",
      `/Span /A BDC ${line(EMAIL)} EMC`,
      { resources: "/Properties <</A <</ActualText (Hi)>>>>" },
    ],
    ["a form", "/X Do", { objects: [form(line(EMAIL))], resources: "/XObject <</X 5 0 R>>" }],
    ["a form that is not drawn", "", { objects: [form(line(EMAIL))], resources: "/XObject <</X 5 0 R>>" }],
    ["a stamp", "", { objects: [form(line(EMAIL))], ...annotation("/Subtype /Stamp /AP <</N 5 0 R>>") }],
    ["a field", "", annotation("/Subtype /Widget /FT /Tx /T (last_name) /V (Quill)")],
    [
      "a field's appearance",
      "",
      { objects: [form(line(EMAIL))], ...annotation("/Subtype /Widget /FT /Tx /AP <</N 5 0 R>>") },
    ],
    ["a note's author", "", annotation("/Subtype /Text /T (Quill)")],
    ["a name", "", { catalog: `/Dests <</${EMAIL} [3 0 R /Fit]>>` }],
    ["the properties", "", { objects: [`<</Title ${utf16}>>`], trailer: "/Info 5 0 R" }],
    ["XMP", "", { objects: [stream("", `<a>${EMAIL}</a>`)], catalog: "/Metadata 5 0 R" }],
    ["a script", "", { objects: [stream("", EMAIL)], catalog: "/OpenAction <</S /JavaScript /JS 5 0 R>>" }],
    [
      "an attachment",
      "",
      {
        objects: [stream("", "last_name,id\nQuill,1\n")],
        catalog: `/Names <</EmbeddedFiles <</Names [(${EMAIL}) <</F (a.csv) /EF <</F 5 0 R>>>>]>>>>`,
      },
    ],
  ])("%s", async (_, content, more) => {
    const file = pdfOf(content, more);
    expect(await redacted(file)).not.toMatch(/maria|corp-mail|Quill/);
    await expect(deny(file)).rejects.toThrow(/Contains PII|cannot be examined/);
  });

  test("an earlier revision", async () => {
    const first = pdfOf(line(EMAIL)).toString("latin1");
    const object = `4 0 obj\n${stream("", line("Later"))}\nendobj\n`;
    const table = `xref\n4 1\n${String(first.length).padStart(10, "0")} 00000 n \n`;
    const trailer = `trailer\n<</Size 5 /Root 1 0 R /Prev ${first.indexOf("xref")}>>\nstartxref\n${first.length + object.length}\n%%EOF\n`;
    const file = Buffer.from(first + object + table + trailer, "latin1");
    expect(await redacted(file)).toMatch(/^(?!.*maria).*Later/s);
    await expect(deny(file)).rejects.toThrow("earlier revision");
  });
});

describe("what cannot be examined", () => {
  test.each([
    ["a picture", "/P Do", picture],
    ["an inline picture", "BI /W 6 /H 1 /BPC 8 /CS /G ID secret EI\n", {}],
  ])("%s becomes a blank, unless it may pass", async (_, content, more) => {
    const file = pdfOf(content + line("Hi"), more);
    const { body, counts } = await redact(file);
    expect(everythingIn(body)).toMatch(/^(?!.*secret).*\(Hi\)/s);
    expect(counts).toEqual({ "removed picture": 1 });
    expect(await redacted(file, { unreadable: "pass" })).toContain("secret");
  });

  test("a scanned page is refused, even with invisible text over it", async () => {
    const file = pdfOf(`q 612 0 0 792 0 0 cm /P Do Q 3 Tr ${line(EMAIL)}`, picture);
    await expect(redact(file)).rejects.toThrow("page 1 is scanned");
    expect(await redacted(file, { unreadable: "pass" })).not.toContain("maria");
  });

  test("an encrypted file is refused, unless it may pass", async () => {
    const key = `<${"0".repeat(64)}>`;
    const file = pdfOf("", { trailer: `/Encrypt <</Filter /Standard /V 1 /R 2 /P -1 /O ${key} /U ${key}>>` });
    await expect(redact(file)).rejects.toThrow("encrypted");
    expect((await redact(file, { unreadable: "pass" })).body).toEqual(file);
  });
});

test.each([
  ["that is cut short", pdfOf(line("Hi")).subarray(0, -40), "truncated"],
  ["whose inline picture has no end", pdfOf(`BI /W 1 /H 1 ID a ${line("Hi")}`), "no end"],
  ["with a string whose end PDFium would not read", pdfOf(line(`${"a ".repeat(16_384)}${EMAIL}`)), "32767 bytes"],
  ["with operands that never end", pdfOf("1 ".repeat(1001)), "damaged"],
  ["with millions of comments", pdfOf("%\n".repeat(2_000_001)), "2000000 items"],
  [
    "whose form draws itself",
    pdfOf("/X Do", { objects: [stream("/Subtype /Form", "/X Do")], resources: "/XObject <</X 5 0 R>>" }),
    "16 levels",
  ],
])("a file %s is refused", (_, file, message) => expect(redact(file)).rejects.toThrow(message));

test("PDFium stops at its limit of memory", async () => {
  const font = "/Font <</F <</Type /Font /Subtype /Type1 /BaseFont /A /FontDescriptor <</FontFile 5 0 R>>>>>>";
  const bomb = stream("/Filter /FlateDecode", deflateSync(Buffer.alloc(2 ** 25), { level: 1 }).toString("latin1"));
  const pdfium = await Pdfium.start(2 ** 25);
  pdfium.open(pdfOf(line("Hi"), { objects: [bomb], resources: font }));
  expect(() => pdfium.openPage(0)).toThrow(expect.objectContaining({ code: "EntityTooLarge" }));
});

test("denyPii serves a clean file untouched", async () => {
  expect((await deny(pdfOf(line("Sales rose.")))).untouched).toBe(true);
});

test("without pdf(), the refusal says how to add it", async () => {
  await expect(runTransform(redactPii(), pdfOf("\0\0\0"))).rejects.toThrow(
    'formats: [pdf()], with pdf from "s3-refract/pdf"',
  );
});
