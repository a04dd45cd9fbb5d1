// The calls into PDFium. Each file gets an instance of its own, so that its memory goes with it.
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import type { WrappedPdfiumModule } from "@embedpdf/pdfium";
import { tooLarge } from "../refusals.ts";
import { notPdf } from "./syntax.ts";

const WRONG_PASSWORD = 4;
const UNKNOWN_SECURITY = 5;
const [TEXT_OBJECT, IMAGE_OBJECT, FORM_OBJECT] = [1, 3, 5];
const INVISIBLE = 3;
/** In points. PDFium extracts no text that is drawn with almost no size. */
const SMALLEST_TEXT = 0.05;
const DEFAULT_MAX_BYTES = 512 * 2 ** 20;
const MAX_PAGE_CHARACTERS = 500_000;

export type Box = [left: number, right: number, bottom: number, top: number];

/** A character of a page. One without a box is a space or a line end that PDFium has inferred. */
export interface Character {
  text: string;
  index: number;
  box: Box | undefined;
  /** Whether its font says which character its glyph is. */
  isMapped: boolean;
}

/** What a page draws. */
export interface Survey {
  /** The share of the page that pictures cover. */
  pictured: number;
  hasVisibleText: boolean;
  /** Each removes a text that is too small to be extracted. */
  tinyTexts: (() => void)[];
}

type Heaps = Record<"HEAPU8", Uint8Array> & Record<"HEAPF32", Float32Array> & Record<"HEAPF64", Float64Array>;

type Imports = { env: { emscripten_resize_heap(bytes: number): boolean } };

// Node's types leave this global to the DOM library.
declare const WebAssembly: {
  compile(bytes: Uint8Array): Promise<object>;
  instantiate(module: object, imports: object): Promise<object>;
};

let compiled: Promise<object> | undefined;

/** Throws rather than failing the allocation, since PDFium would then go on without what it could not read. */
function withMemoryLimit(imports: Imports, maxBytes: number): Imports {
  function resize(bytes: number): boolean {
    if (bytes >>> 0 > maxBytes) throw tooLarge(`a PDF that takes over ${maxBytes} bytes to read`);
    return imports.env.emscripten_resize_heap(bytes);
  }
  return { ...imports, env: { ...imports.env, emscripten_resize_heap: resize } };
}

export class Pdfium {
  readonly #api: WrappedPdfiumModule;
  readonly #heaps: Heaps;
  /** Room for the numbers that a call takes or gives. */
  readonly #scratch: number;
  #document = 0;
  #bytes = 0;
  #page = 0;
  #textPage = 0;

  private constructor(api: WrappedPdfiumModule) {
    this.#api = api;
    this.#heaps = api.pdfium as unknown as Heaps;
    this.#scratch = this.#allocate(64);
    api.PDFiumExt_Init();
  }

  /** Any call that would grow PDFium's memory past `maxBytes` throws, and the instance is then of no more use. */
  static async start(maxBytes: number = DEFAULT_MAX_BYTES): Promise<Pdfium> {
    const { init } = await import("@embedpdf/pdfium");
    compiled ??= readFile(createRequire(import.meta.url).resolve("@embedpdf/pdfium/pdfium.wasm")).then(
      WebAssembly.compile,
    );
    const module = await compiled;
    const api = await new Promise<WrappedPdfiumModule>((resolve, reject) => {
      function instantiateWasm(imports: object, done: (instance: object) => void): object {
        WebAssembly.instantiate(module, withMemoryLimit(imports as Imports, maxBytes))
          .then(done)
          .catch(reject);
        return {};
      }
      // What PDFium prints could quote the file.
      init({ instantiateWasm, print: () => {}, printErr: () => {} }).then(resolve, reject);
    });
    return new Pdfium(api);
  }

  /** Takes the place of the file that was open. Returns `false` if it is encrypted. */
  open(bytes: Uint8Array): boolean {
    const api = this.#api;
    this.#closePage();
    if (this.#document) api.FPDF_CloseDocument(this.#document);
    api.pdfium.wasmExports.free(this.#bytes);
    this.#bytes = this.#copy(bytes);
    this.#document = api.FPDF_LoadMemDocument(this.#bytes, bytes.length, "");
    if (this.#document) return api.FPDF_GetSecurityHandlerRevision(this.#document) < 0;
    if ([WRONG_PASSWORD, UNKNOWN_SECURITY].includes(api.FPDF_GetLastError())) return false;
    throw notPdf("it is damaged or truncated");
  }

  get pageCount(): number {
    return this.#api.FPDF_GetPageCount(this.#document);
  }

  save(): Buffer {
    const api = this.#api;
    this.#closePage();
    const writer = api.PDFiumExt_OpenFileWriter();
    if (!api.PDFiumExt_SaveAsCopy(this.#document, writer)) throw notPdf("it cannot be saved");
    const size = api.PDFiumExt_GetFileWriterSize(writer);
    const at = this.#allocate(size);
    api.PDFiumExt_GetFileWriterData(writer, at, size);
    api.PDFiumExt_CloseFileWriter(writer);
    const bytes = Buffer.from(this.#heaps.HEAPU8.subarray(at, at + size));
    api.pdfium.wasmExports.free(at);
    return bytes;
  }

  /** Makes it the page that the calls below work on, and gives its text. */
  openPage(number: number): Character[] {
    const api = this.#api;
    this.#closePage();
    this.#page = api.FPDF_LoadPage(this.#document, number);
    this.#textPage = this.#page && api.FPDFText_LoadPage(this.#page);
    if (!this.#textPage) throw notPdf(`page ${number + 1} is damaged`);
    const [page, at] = [this.#textPage, this.#scratch];
    const length = api.FPDFText_CountChars(page);
    if (length > MAX_PAGE_CHARACTERS) throw tooLarge(`a page of more than ${MAX_PAGE_CHARACTERS} characters`);
    return Array.from({ length }, (_, index) => {
      const code = api.FPDFText_GetUnicode(page, index);
      const isDrawn =
        api.FPDFText_IsGenerated(page, index) === 0 &&
        api.FPDFText_GetCharBox(page, index, at, at + 8, at + 16, at + 24);
      const box = isDrawn ? (this.#doubles(4) as Box) : undefined;
      const isHyphen = api.FPDFText_IsHyphen(page, index) === 1;
      const isMapped = !isDrawn || api.FPDFText_HasUnicodeMapError(page, index) === 0;
      return {
        text: isHyphen ? "-" : code > 0 && code <= 0x10ffff ? String.fromCodePoint(code) : "\ufffd",
        index,
        box,
        isMapped,
      };
    });
  }

  survey(): Survey {
    const api = this.#api;
    const [page, at] = [this.#page, this.#scratch];
    const survey: Survey = { pictured: 0, hasVisibleText: false, tinyTexts: [] };
    const area = api.FPDF_GetPageWidthF(page) * api.FPDF_GetPageHeightF(page);
    const visit = (object: number, scales: number[], remove: () => void): void => {
      const type = api.FPDFPageObj_GetType(object);
      if (![TEXT_OBJECT, IMAGE_OBJECT, FORM_OBJECT].includes(type) || !api.FPDFPageObj_GetMatrix(object, at)) return;
      const [a = 0, b = 0, c = 0, d = 0] = this.#floats(4);
      const [across, up] = [Math.hypot(a, b) * (scales[0] ?? 1), Math.hypot(c, d) * (scales[1] ?? 1)];
      if (type === IMAGE_OBJECT) survey.pictured += (across * up) / area;
      else if (type === FORM_OBJECT)
        for (let index = 0; index < api.FPDFFormObj_CountObjects(object); index++) {
          const inner = api.FPDFFormObj_GetObject(object, index);
          visit(inner, [across, up], () => api.FPDFFormObj_RemoveObject(object, inner));
        }
      else if (
        api.FPDFTextObj_GetFontSize(object, at) &&
        Math.abs(this.#floats(1)[0] ?? 0) * Math.hypot(a, b) < SMALLEST_TEXT
      )
        survey.tinyTexts.push(remove);
      else survey.hasVisibleText ||= api.FPDFTextObj_GetTextRenderMode(object) !== INVISIBLE;
    };
    for (let index = 0; index < api.FPDFPage_CountObjects(page); index++) {
      const object = api.FPDFPage_GetObject(page, index);
      visit(object, [], () => api.FPDFPage_RemoveObject(page, object));
    }
    return survey;
  }

  /** Prepares text to stand where these characters do. It returns the function that puts it on the page. */
  prepareText(text: string, characters: readonly Character[]): () => void {
    const api = this.#api;
    const [page, at, { index }] = [this.#textPage, this.#scratch, characters[0] as Character];
    api.FPDFText_GetCharOrigin(page, index, at, at + 8);
    const [x = 0, y = 0] = this.#doubles(2);
    api.FPDFText_GetMatrix(page, index, at);
    const [a = 1, b = 0, c = 0, d = 1] = this.#floats(4);
    const size = Math.max(Math.abs(api.FPDFText_GetFontSize(page, index)) * Math.hypot(c, d), 1);
    const [cos, sin] = [Math.cos(Math.atan2(b, a)), Math.sin(Math.atan2(b, a))];
    // How far the characters on the first line reach along it.
    const corners = characters.flatMap(({ box }) =>
      box
        ? [
            [box[0] - x, box[2] - y],
            [box[1] - x, box[3] - y],
          ]
        : [],
    ) as [number, number][];
    const room = corners.reduce(
      (most, [dx, dy]) => (Math.abs(dy * cos - dx * sin) < size ? Math.max(most, dx * cos + dy * sin) : most),
      1,
    );
    const isInvisible = api.FPDFTextObj_GetTextRenderMode(api.FPDFText_GetTextObject(page, index)) === INVISIBLE;
    api.FPDFText_GetFillColor(page, index, at, at + 4, at + 8, at + 12);
    const [red = 0, green = 0, blue = 0] = [0, 4, 8].map((offset) => this.#heaps.HEAPU8[at + offset]);
    return () => {
      const object = api.FPDFPageObj_NewTextObj(this.#document, "Helvetica", size);
      const string = this.#copy(Buffer.from(`${text}\0`, "utf16le"));
      api.FPDFText_SetText(object, string);
      api.pdfium.wasmExports.free(string);
      api.FPDFPageObj_GetBounds(object, at, at + 4, at + 8, at + 12);
      const squeeze = Math.min(1, room / (this.#floats(4)[2] || 1));
      api.FPDFPageObj_Transform(object, cos * squeeze, sin * squeeze, -sin, cos, x, y);
      api.FPDFPageObj_SetFillColor(object, red, green, blue, 255);
      if (isInvisible) api.FPDFTextObj_SetTextRenderMode(object, INVISIBLE);
      api.FPDFPage_InsertObject(this.#page, object);
    };
  }

  /** Takes every glyph that touches one of the boxes out of the page's content. */
  removeGlyphs(boxes: readonly Box[]): void {
    if (boxes.length === 0) return;
    const corners = boxes.flatMap(([left, right, bottom, top]) => [left, top, right, top, left, bottom, right, bottom]);
    const at = this.#copy(new Uint8Array(new Float32Array(corners).buffer));
    this.#api.EPDFText_RedactInQuads(this.#page, at, boxes.length, true, false);
    this.#api.pdfium.wasmExports.free(at);
  }

  /** Writes the page's changes into the file. */
  commitPage(): void {
    if (!this.#api.FPDFPage_GenerateContent(this.#page)) throw notPdf("a page cannot be written");
  }

  #closePage(): void {
    if (this.#textPage) this.#api.FPDFText_ClosePage(this.#textPage);
    if (this.#page) this.#api.FPDF_ClosePage(this.#page);
    this.#page = this.#textPage = 0;
  }

  #allocate(size: number): number {
    const at = this.#api.pdfium.wasmExports.malloc(size + 1);
    if (!at) throw notPdf("it needs too much memory");
    return at;
  }

  #copy(bytes: Uint8Array): number {
    const at = this.#allocate(bytes.length);
    this.#heaps.HEAPU8.set(bytes, at);
    return at;
  }

  #floats(count: number): number[] {
    return [...this.#heaps.HEAPF32.subarray(this.#scratch / 4, this.#scratch / 4 + count)];
  }

  #doubles(count: number): number[] {
    return [...this.#heaps.HEAPF64.subarray(this.#scratch / 8, this.#scratch / 8 + count)];
  }
}
