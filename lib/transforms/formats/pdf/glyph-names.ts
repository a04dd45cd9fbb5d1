// A Type 3 font may name its glyphs, as in `/M` and `/edieresis`, and have no character map. Older Matplotlib writes
// such fonts. PDFium reads glyph names only in the other kinds of font, so this file writes a map from the names.
import { type PdfDocument, setData } from "./document.ts";
import type { Pdfium } from "./pdfium.ts";
import { Dictionary, Name } from "./syntax.ts";

const CODES = 256;
/** The most entries that one list of a character map may have. */
const LIST_ENTRIES = 100;

export class GlyphNames {
  readonly #pdfium: Pdfium;
  readonly #texts = new Map<string, string | undefined>();

  /** Looking a name up replaces the file that `pdfium` has open. */
  constructor(pdfium: Pdfium) {
    this.#pdfium = pdfium;
  }

  /** Gives the font a map, unless one of its names is not standard. Such names are made up, and none can be trusted. */
  addCharacterMap(font: Dictionary, document: PdfDocument): void {
    const entries: string[] = [];
    for (const [code, name] of namesByCode(font, document)) {
      // Some programs count their glyphs in letters, so a letter must also have its usual code.
      const isMisplaced = name.length === 1 && name.charCodeAt(0) !== code;
      const text = isMisplaced ? undefined : this.#textOf(name);
      if (text === undefined) return;
      entries.push(`<${Buffer.of(code).toString("hex")}> <${Buffer.from(text, "utf16le").swap16().toString("hex")}>`);
    }
    font.set("ToUnicode", document.add(setData(new Dictionary(), Buffer.from(characterMap(entries)))));
  }

  #textOf(name: string): string | undefined {
    if (/^uni[\dA-F]{4}$/.test(name)) return String.fromCharCode(Number.parseInt(name.slice("uni".length), 16));
    // PDFium also knows `a65` as a dingbat, but TeX gives such names to any glyph.
    if (!/^(?:[A-Za-z]{1,40}|afii\d{5})$/.test(name)) return undefined;
    if (!this.#texts.has(name)) this.#texts.set(name, this.#lookUp(name));
    return this.#texts.get(name);
  }

  /** PDFium knows the standard names. It extracts the glyph from a page in a Type 1 font, between two others. */
  #lookUp(name: string): string | undefined {
    const font = `<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding<</Differences[65/${name}]>>>>`;
    const content = "BT/F 9 Tf(1A2)Tj ET";
    const objects = [
      "<</Type/Catalog/Pages 2 0 R>>",
      "<</Type/Pages/Kids[3 0 R]/Count 1>>",
      `<</Type/Page/Parent 2 0 R/Contents 4 0 R/Resources<</Font<</F${font}>>>>>>`,
      `<</Length ${content.length}>>stream\n${content}\nendstream`,
    ].map((object, index) => `${index + 1} 0 obj\n${object}\nendobj\n`);
    this.#pdfium.open(Buffer.from(`%PDF-1.7\n${objects.join("")}trailer<</Root 1 0 R>>`));
    const characters = this.#pdfium.openPage(0).filter(({ box }) => box);
    const texts = characters.slice(1, -1).map(({ text }) => text);
    return characters.every(({ isMapped }) => isMapped) ? texts.join("") || undefined : undefined;
  }
}

/** The glyphs that the font draws. Its `Differences` list a code, and then the names from that code on. */
function namesByCode(font: Dictionary, document: PdfDocument): Map<number, string> {
  const glyphs = document.dictionary(font.get("CharProcs"));
  const names = new Map<number, string>();
  let code = 0;
  for (const item of document.list(document.dictionary(font.get("Encoding"))?.get("Differences"))) {
    if (!(item instanceof Name)) code = Math.trunc(Number(item));
    else {
      if (code >= 0 && code < CODES && glyphs?.has(item.text) && item.text !== ".notdef") names.set(code, item.text);
      code++;
    }
  }
  return names;
}

function characterMap(entries: readonly string[]): string {
  const lines = ["/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Names def /CMapType 2 def"];
  lines.push("1 begincodespacerange <00> <ff> endcodespacerange");
  for (let at = 0; at < entries.length; at += LIST_ENTRIES) {
    const list = entries.slice(at, at + LIST_ENTRIES);
    lines.push(`${list.length} beginbfchar`, ...list, "endbfchar");
  }
  return [...lines, "endcmap CMapName currentdict /CMap defineresource pop end end"].join("\n");
}
