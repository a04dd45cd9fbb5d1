// Goes through every object of a PDF. Each string is searched, whatever holds it: metadata, a form field, an annotation,
// an outline or a link. An attachment goes to its own format, and a stream that is not understood is removed.
import { authorPath } from "../authors.ts";
import { editFileNames } from "../embedded/file-names.ts";
import type { FormatEditor, FormatValue } from "../format.ts";
import { type PdfDocument, setData } from "./document.ts";
import { Streams } from "./streams.ts";
import { Dictionary, Name, type PdfObject, PdfString } from "./syntax.ts";

/** Fonts and colours. Their strings and streams are no text. */
const GRAPHICS = /^(?:Font|ColorSpace|CS|Shading|Pattern|ExtGState|DestOutputProfile)$/;
/** Strings that are syntax and not text: a date, a field's font and colour, and LibreOffice's version. */
const SYNTAX =
  /^(?:D:\d{4,14}[Z\d'+-]*|\/\w+ [\d.]+ Tf[\d. a-z]*|[\d. ]+ (?:g|rg|k)[\d. ]*(?:\/\w+ [\d.]+ Tf)?|LibreOffice [\d.]+)$/;
/** A name that may hold personal data, as a keyword cannot. */
const WORDY_NAME = /[@ ]|\d{3}-?\d{2}-?\d{4}/;
const MAX_FIELD_DEPTH = 32;

/** An object with the key that it stands under. The items of an array, and a font's glyphs, have their holder's. */
interface Place {
  object: PdfObject | undefined;
  key: string;
  holder: Dictionary;
  isGraphics: boolean;
}

/** Calls `visit` once for each object that the trailer leads to, before what is in it. `false` removes the object. */
function walk(document: PdfDocument, visit: (object: PdfObject, place: Place) => boolean): void {
  const verdicts = new Map<PdfObject, boolean>();
  const pending: Place[] = [{ object: document.trailer, key: "", holder: document.trailer, isGraphics: false }];
  function stays(given: PdfObject, place: Omit<Place, "object">): boolean {
    const object = document.resolve(given);
    if (object === undefined || typeof object === "string") return true;
    if (!verdicts.has(object)) {
      verdicts.set(object, visit(object, { ...place, object }));
      if (verdicts.get(object)) pending.push({ ...place, object });
    }
    return verdicts.get(object) === true;
  }
  for (const { object, ...place } of pending) {
    if (Array.isArray(object)) {
      for (const [index, item] of object.entries()) if (!stays(item, place)) object[index] = "null";
    } else if (object instanceof Dictionary)
      for (const [name, value] of object) {
        const key = /^(?:CharProcs|EF|EmbeddedFiles)$/.test(place.key) && name !== "Params" ? place.key : name;
        if (!stays(value, { key, holder: object, isGraphics: place.isGraphics || GRAPHICS.test(name) }))
          object.delete(name);
      }
  }
}

/** Takes the text out of whatever PDFium's edits have left behind, and no page draws any more. */
export function cleanLeftovers(document: PdfDocument, passesUnreadable: boolean): void {
  const streams = new Streams(document, { passesUnreadable, removed: () => {} });
  walk(document, (object, { key }) => {
    if (object instanceof Dictionary && object.data) streams.cleanDrawing(object, key);
    return true;
  });
}

export class ObjectEditor {
  readonly streams: Streams;
  /** The Type 3 fonts that have no character map. */
  readonly unmappedFonts: Dictionary[] = [];
  readonly #document: PdfDocument;
  readonly #editor: FormatEditor;
  readonly #values: (FormatValue & { set?(text: string): void })[] = [];
  readonly #fileNames: PdfString[] = [];
  /** The attached files, with their names. */
  readonly #attachments = new Map<Dictionary, string>();

  constructor(document: PdfDocument, editor: FormatEditor) {
    this.#document = document;
    this.#editor = editor;
    this.streams = new Streams(document, editor);
  }

  async edit(): Promise<void> {
    walk(this.#document, (object, place) => this.#visit(object, place));
    for (const [stream, name] of this.#attachments) await this.#editAttachment(stream, name);
    const values = [...this.#values, ...this.streams.hidden.map((text) => ({ text, set: undefined }))];
    for (const [index, text] of (await this.#editor.replace(values)).entries())
      if (text !== values[index]?.text) values[index]?.set?.(text);
    const names = await editFileNames(
      this.#fileNames.map(({ text }) => text),
      this.#editor,
    );
    for (const [index, string] of this.#fileNames.entries())
      if (string.text !== names[index]) string.text = names[index] as string;
  }

  #visit(object: PdfObject, place: Place): boolean {
    const { key, holder, isGraphics } = place;
    if (object instanceof Dictionary)
      return object.data ? this.#visitStream(object, place) : this.#visitDictionary(object, place);
    if (isGraphics) return true;
    if (object instanceof Name && WORDY_NAME.test(object.text))
      this.#addName(object.text, (text) => Object.assign(object, { text }));
    if (!(object instanceof PdfString) || SYNTAX.test(object.text)) return true;
    if (key === "EmbeddedFiles" || (/^U?F$/.test(key) && holder.has("EF"))) this.#fileNames.push(object);
    else
      this.#values.push({
        text: object.text,
        path: this.#pathOf(object, place),
        set: (text) => Object.assign(object, { text }),
      });
    // PDFium would extract it in place of the glyphs, which would then go unsearched.
    return key !== "ActualText";
  }

  #addName(text: string, set: (text: string) => void): void {
    this.#values.push({ text, set: (edited) => set(Buffer.from(edited).toString("latin1")) });
  }

  #pathOf({ text }: PdfString, { key, holder }: Place): string[] | undefined {
    const isNote = holder.has("Rect") && this.#document.name(holder, "Subtype") !== "Widget";
    if (key === "Author" || (key === "T" && isNote)) return authorPath(text);
    if (/^(?:V|DV|RV|Opt)$/.test(key)) {
      const names = this.#ancestors(holder).flatMap((field) => this.#text(field, "T")?.replace(/\[\d+\]$/, "") ?? []);
      // Many a field is called `Text7`, and only its tooltip says what it holds.
      const tooltip = /^(?:text|field|f)[\W\d_]*$/i.test(names[0] ?? "") ? this.#text(holder, "TU") : undefined;
      return [...names.reverse(), ...(tooltip ? [tooltip] : [])];
    }
    return holder === this.#document.dictionary(this.#document.trailer.get("Info")) ? [key] : undefined;
  }

  #text(dictionary: Dictionary, key: string): string | undefined {
    const value = this.#document.resolve(dictionary.get(key));
    return value instanceof PdfString ? value.text : undefined;
  }

  /** A form field, and then those above it. */
  #ancestors(field: Dictionary): Dictionary[] {
    const fields: Dictionary[] = [];
    for (
      let next: Dictionary | undefined = field;
      next && fields.length < MAX_FIELD_DEPTH;
      next = this.#document.dictionary(next.get("Parent"))
    )
      fields.push(next);
    return fields;
  }

  #visitDictionary(dictionary: Dictionary, { key, isGraphics }: Place): boolean {
    const document = this.#document;
    // A signature holds a certificate, and no longer fits the file.
    if (dictionary.has("ByteRange") || key === "DSS") {
      if (!this.#editor.passesUnreadable) this.#editor.removed("signature");
      return false;
    }
    const subtype = document.name(dictionary, "Subtype");
    if (subtype === "Type3" && !dictionary.has("ToUnicode")) this.unmappedFonts.push(dictionary);
    const isButton = (): boolean => this.#ancestors(dictionary).some((field) => document.name(field, "FT") === "Btn");
    if (subtype === "FreeText" || (subtype === "Widget" && !isButton())) this.#dropAppearance(dictionary);
    const name = this.#text(dictionary, "UF") ?? this.#text(dictionary, "F") ?? "";
    for (const value of document.dictionary(dictionary.get("EF"))?.values() ?? [])
      this.#addAttachment(document.dictionary(value), name);
    for (const [entry, value] of isGraphics ? [] : dictionary)
      if (WORDY_NAME.test(entry) && key !== "XObject")
        this.#addName(entry, (text) => dictionary.delete(entry) && dictionary.set(text, value));
    return true;
  }

  /** It is a drawing of the annotation's text. A viewer makes a new one from the text as it is now. */
  #dropAppearance(annotation: Dictionary): void {
    const document = this.#document;
    const appearance = document.dictionary(document.dictionary(annotation.get("AP"))?.get("N"));
    if (appearance?.data) this.streams.leaveOut(appearance);
    if (annotation.delete("AP"))
      document
        .dictionary(document.dictionary(document.trailer.get("Root"))?.get("AcroForm"))
        ?.set("NeedAppearances", "true");
  }

  #addAttachment(stream: Dictionary | undefined, name: string): void {
    if (!stream?.data || this.#attachments.has(stream)) return;
    this.#attachments.set(stream, name);
    // The parameters hold a checksum of the file as it was.
    stream.delete("Params");
  }

  /** An attachment that cannot be examined is left empty. */
  async #editAttachment(stream: Dictionary, name: string): Promise<void> {
    const file = await this.#editor.editFile({ name, bytes: this.#document.decode(stream) }, ["attachment"]);
    setData(stream, file?.bytes ?? new Uint8Array(0));
  }

  #visitStream(stream: Dictionary, { key, isGraphics }: Place): boolean {
    if (key === "Thumb") return false;
    if (key === "Metadata") {
      // XMP repeats the document's properties, and may hold a thumbnail.
      this.streams.hidden.push(
        this.#document
          .decode(stream)
          .toString()
          .replace(/<\?xpacket[^<>]*>|\sxmlns:\w+="[^"]*"/g, ""),
      );
      return false;
    }
    if (this.#attachments.has(stream) || this.streams.cleanDrawing(stream, key) || isGraphics) return true;
    if (!this.#editor.passesUnreadable) this.#editor.removed("part");
    return this.#editor.passesUnreadable;
  }
}
