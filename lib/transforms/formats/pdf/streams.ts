// Decides what stays of each stream. Text stays only where a page draws it, since that is the text which is searched.
import type { FormatEditor } from "../format.ts";
import { tooLarge } from "../refusals.ts";
import { type Content, checkOperators, readContent } from "./content.ts";
import { type PdfDocument, setData } from "./document.ts";
import { Dictionary, Name } from "./syntax.ts";

const MAX_FORM_DEPTH = 16;
const DEVICE_SPACES = new Map(Object.entries({ CalGray: "DeviceGray", CalRGB: "DeviceRGB" }));
/** A checkbox shows its tick as a character. */
const LONGEST_SYMBOL = 2;

export class Streams {
  /** Text that was taken out, and is yet to be searched. */
  readonly hidden: string[] = [];
  readonly pageCount: number;
  readonly #document: PdfDocument;
  readonly #editor: Pick<FormatEditor, "passesUnreadable" | "removed">;
  /** The streams that pages draw, with the number of their operators. */
  readonly #onPages = new Map<Dictionary, number>();

  /** Writes the content of every page anew. */
  constructor(document: PdfDocument, editor: Pick<FormatEditor, "passesUnreadable" | "removed">) {
    this.#document = document;
    this.#editor = editor;
    const pages = document.pages();
    this.pageCount = pages.length;
    for (const { dictionary, resources } of pages) {
      const parts = document.list(dictionary.get("Contents")).filter((part) => part instanceof Dictionary);
      const stream = new Dictionary();
      this.#keepOnPage(stream, this.#read(parts, editor.passesUnreadable, true), resources, 0);
      dictionary.set("Contents", document.add(stream));
    }
  }

  /** Makes a stream that draws safe, and returns whether it is one. `key` is the one that it stands under. */
  cleanDrawing(stream: Dictionary, key: string): boolean {
    const { passesUnreadable } = this.#editor;
    const subtype = this.#document.name(stream, "Subtype");
    if (this.#onPages.has(stream)) return true;
    if (subtype === "Image") {
      if (!passesUnreadable) this.#blank(stream);
      return true;
    }
    if (subtype !== "Form" && !stream.has("BBox") && key !== "CharProcs" && key !== "Contents") return false;
    // The glyphs of a bitmap font are inline pictures.
    const content = this.#read([stream], passesUnreadable || key === "CharProcs");
    const keepsText = passesUnreadable || content.shown.length <= LONGEST_SYMBOL;
    if (!keepsText) this.#editor.removed("text outside the pages");
    setData(stream, Buffer.from(keepsText ? content.whole : content.textless, "latin1"));
    return true;
  }

  /** Notes the text of a stream that is left out. */
  leaveOut(stream: Dictionary): void {
    this.hidden.push(readContent(this.#document.decode(stream).toString("latin1"), true).shown);
  }

  #read(parts: readonly Dictionary[], keepsPictures: boolean, isPage: boolean = false): Content {
    const text = parts.map((part) => this.#document.decode(part).toString("latin1")).join("\n");
    const content = readContent(text, keepsPictures, isPage);
    for (const hidden of content.hidden) this.hidden.push(hidden);
    for (let count = 0; count < content.blankedPictures; count++) this.#editor.removed("picture");
    return content;
  }

  #keepOnPage(stream: Dictionary, content: Content, resources: Dictionary | undefined, depth: number): void {
    if (depth > MAX_FORM_DEPTH) throw tooLarge(`PDF forms that are nested more than ${MAX_FORM_DEPTH} levels deep`);
    const document = this.#document;
    let { operators } = content;
    simplifyColours(resources, document);
    for (const name of content.drawn) {
      const form = document.dictionary(document.dictionary(resources?.get("XObject"))?.get(name));
      if (!form?.data || document.name(form, "Subtype") !== "Form") continue;
      const own = document.dictionary(form.get("Resources")) ?? resources;
      if (!this.#onPages.has(form))
        this.#keepOnPage(form, this.#read([form], this.#editor.passesUnreadable), own, depth + 1);
      operators += this.#onPages.get(form) ?? 0;
    }
    checkOperators(operators);
    this.#onPages.set(setData(stream, Buffer.from(content.whole, "latin1")), operators);
  }

  /** One grey pixel. A picture that could be seen through becomes clear, so that it covers no text. */
  #blank(picture: Dictionary): void {
    const isClear = ["ImageMask", "Mask", "SMask"].some((key) => picture.has(key) && picture.get(key) !== "false");
    picture.clear();
    picture.set("Type", new Name("XObject")).set("Subtype", new Name("Image")).set("Width", "1").set("Height", "1");
    if (isClear) picture.set("ImageMask", "true");
    else picture.set("ColorSpace", new Name("DeviceGray")).set("BitsPerComponent", "8");
    picture.data = Buffer.from([isClear ? 0xff : 0xdd]);
    this.#editor.removed("picture");
  }
}

/** When PDFium writes a page, it paints calibrated colours black, and loses a pattern that is no object of its own. */
function simplifyColours(resources: Dictionary | undefined, document: PdfDocument): void {
  const spaces = document.dictionary(resources?.get("ColorSpace"));
  for (const [name, space] of spaces ?? []) {
    const [family] = document.list(space);
    const device = family instanceof Name && DEVICE_SPACES.get(family.text);
    if (device) spaces?.set(name, new Name(device));
  }
  const patterns = document.dictionary(resources?.get("Pattern"));
  for (const [name, pattern] of patterns ?? [])
    if (pattern instanceof Dictionary) patterns?.set(name, document.add(pattern));
}
