// Writes records as a plain new workbook of one sheet. Text is always a string, so it can never become a formula.
import { type Bytes, bytesOf } from "../../../../bytes/bytes.ts";
import { unreadable } from "../../../model/errors.ts";
import { namesOf, perNames, type Records } from "../../../model/records.ts";
import { JsonText } from "../../../model/values.ts";
import { writeZip } from "../../embedded/write-zip.ts";
import { cellText } from "../../json/values.ts";
import type { FormatOptions } from "../../record-formats.ts";
import { escapeCodes } from "../markup.ts";
import { DECLARATION, newElement, writeXml } from "../xml.ts";
import { columnName, MAX_COLUMNS, MAX_ROWS } from "./area.ts";
import { dayNumber } from "./number-formats.ts";

const LONGEST_CELL = 32_767;
const SCHEMAS = "http://schemas.openxmlformats.org";
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const LINKS = `${SCHEMAS}/officeDocument/2006/relationships`;
/** Excel keeps 15 digits, so a longer number stays text. */
const NUMBER = /^-?(?:0|[1-9]\d{0,14})(?:\.\d+)?$/;
const FLOAT = /^-?\d(?:\.\d+)?e[+-]?\d{1,3}$/i;
const DATE = /^\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(?:\.\d{3})?)?$/;

const override = (part: string, type: string): string =>
  `<Override PartName="/xl/${part}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
const links = (...all: [kind: string, target: string][]): string =>
  `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${all.map(([kind, target]) => `<Relationship Id="${kind}" Type="${LINKS}/${kind}" Target="${target}"/>`).join("")}</Relationships>`;
const style = (format: number): string =>
  `<xf numFmtId="${format}" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>`;

const FIXED_PARTS = {
  "[Content_Types].xml": `<Types xmlns="${SCHEMAS}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>${override("workbook", "sheet.main")}${override("worksheets/sheet1", "worksheet")}${override("styles", "styles")}</Types>`,
  "_rels/.rels": links(["officeDocument", "xl/workbook.xml"]),
  "xl/_rels/workbook.xml.rels": links(["worksheet", "worksheets/sheet1.xml"], ["styles", "styles.xml"]),
  // Style 1 is for dates, and style 2 for dates with a time.
  "xl/styles.xml": `<styleSheet ${MAIN}><numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy-mm-dd"/><numFmt numFmtId="165" formatCode="yyyy-mm-dd hh:mm:ss"/></numFmts><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills><borders count="1"><border/></borders><cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs><cellXfs count="3">${[0, 164, 165].map(style).join("")}</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`,
};

/** The sheet has the name that the user gave. The source's own is content, which no rule covers. */
export function writeWorkbook(records: Records, { sheet }: FormatOptions): Bytes {
  const name = typeof sheet === "string" ? sheet : "Sheet1";
  const entry = writeXml([newElement("sheet", { name, sheetId: "1", "r:id": "worksheet" })]);
  const workbook = `<workbook ${MAIN} xmlns:r="${LINKS}"><sheets>${entry}</sheets></workbook>`;
  const parts = Object.entries({ ...FIXED_PARTS, "xl/workbook.xml": workbook });
  return writeZip([
    ...parts.map(([part, xml]) => ({ name: part, bytes: bytesOf(Buffer.from(DECLARATION + xml)) })),
    { name: "xl/worksheets/sheet1.xml", bytes: sheetOf(records) },
  ]);
}

async function* sheetOf({ columns = [], batches, source }: Records): Bytes {
  if (columns.length > MAX_COLUMNS) throw unreadable(`A sheet cannot have more than ${MAX_COLUMNS} columns.`);
  const letters = columns.map((_, column) => columnName(column));
  const positionsOf = perNames((names) => {
    const positions = new Map(names.map((name, position) => [name, position]));
    return namesOf(columns).map((name) => positions.get(name));
  });
  const header = columns.map(({ name, label }, column) => textCell(`${letters[column]}1`, label || name));
  yield Buffer.from(`${DECLARATION}<worksheet ${MAIN}><sheetData><row r="1">${header.join("")}</row>`);
  let number = 1;
  for await (const { rows } of batches) {
    let xml = "";
    for (const row of rows) {
      if (++number > MAX_ROWS) throw unreadable(`A sheet cannot have more than ${MAX_ROWS} rows. Set to.`);
      xml += `<row r="${number}">`;
      for (const [column, position] of positionsOf(row.names).entries())
        if (position !== undefined) xml += cell(`${letters[column]}${number}`, row.value(position), source.areCells);
      xml += "</row>";
    }
    yield Buffer.from(xml);
  }
  yield Buffer.from("</sheetData></worksheet>");
}

/** `isUntyped` says that text may stand for a number, as a CSV's does. */
function cell(address: string, value: unknown, isUntyped: boolean): string {
  const text = value instanceof Date ? cellText(value).replace(/Z$/, "") : cellText(value);
  if (text === "") return "";
  const isText = typeof value === "string" || (value instanceof JsonText && value.text.startsWith('"'));
  if (!isText && (text === "true" || text === "false"))
    return `<c r="${address}" t="b"><v>${Number(text === "true")}</v></c>`;
  const keepsDigits = isUntyped && String(Number(text)) === text;
  const isNumber = isText
    ? keepsDigits && NUMBER.test(text)
    : NUMBER.test(text) || (FLOAT.test(text) && Number.isFinite(Number(text)));
  if (isNumber) return `<c r="${address}"><v>${text}</v></c>`;
  const date = DATE.exec(text);
  const day = date ? dayNumber(text) : undefined;
  return day === undefined ? textCell(address, text) : `<c r="${address}" s="${date?.[1] ? 2 : 1}"><v>${day}</v></c>`;
}

function textCell(address: string, text: string): string {
  if (text.length > LONGEST_CELL)
    throw unreadable(`A cell of a sheet cannot have more than ${LONGEST_CELL} characters.`);
  const stored = writeXml([escapeCodes(text)]);
  return `<c r="${address}" t="inlineStr"><is><t xml:space="preserve">${stored}</t></is></c>`;
}
