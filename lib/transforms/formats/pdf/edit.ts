// PDF. PDFium reads the file and edits the text of its pages, and the code here deals with all its other objects:
//
// 1. PDFium saves the file anew, which repairs it and drops its earlier revisions.
// 2. objects.ts searches every string, and streams.ts leaves text only where pages draw it. glyph-names.ts gives
//    a character map to the fonts that need one.
// 3. pages.ts has PDFium take the matches out of each page.
// 4. The output's text is extracted again, and checked before a byte is served.
import { MemoryShare } from "../../../api/memory.ts";
import type { Input } from "../../../api/transform.ts";
import { type Bytes, bytesOf, inBlocks, joinChunks } from "../../../bytes/bytes.ts";
import type { FormatEditor } from "../format.ts";
import { cannotExamine, tooLarge } from "../refusals.ts";
import { PdfDocument } from "./document.ts";
import { GlyphNames } from "./glyph-names.ts";
import { cleanLeftovers, ObjectEditor } from "./objects.ts";
import { checkPages, editPages } from "./pages.ts";
import { Pdfium } from "./pdfium.ts";
import { notPdf } from "./syntax.ts";

const MIB = 2 ** 20;
const MAX_BYTES = 128 * MIB;
const PDFIUM_BYTES = 48 * MIB;
/** The file is in PDFium's memory and in ours, as it is read and as it is written. */
const COPIES = 6;
/** PDFium may use this much memory, besides its own copies of the file. */
const MAX_PDFIUM_BYTES = 256 * MIB;
const PDFIUM_COPIES = 5;
const OUTPUT_BLOCK_BYTES = 256 * 1024;

export async function* editPdf(input: Input, editor: FormatEditor): Bytes {
  const memory = new MemoryShare(editor.signal);
  try {
    const output = await edited(await readWhole(input, memory), editor).catch((error: unknown) => {
      throw (error as Error).name === "RuntimeError" ? notPdf("PDFium failed on it") : error;
    });
    memory.shrink(output.length);
    yield* inBlocks(bytesOf(output), OUTPUT_BLOCK_BYTES);
  } finally {
    memory.shrink(0);
  }
}

async function readWhole(input: Input, memory: MemoryShare): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of input.body()) {
    size += chunk.length;
    const expected = Math.max(size, input.size ?? 0);
    if (expected > MAX_BYTES) throw tooLarge(`a PDF of over ${MAX_BYTES} bytes`);
    await memory.grow(PDFIUM_BYTES + COPIES * expected, PDFIUM_BYTES + COPIES * MAX_BYTES);
    chunks.push(chunk);
  }
  return joinChunks(chunks);
}

async function edited(source: Buffer, editor: FormatEditor): Promise<Buffer> {
  // PDFium would make what it can of a file's first part.
  if (!source.subarray(-4096).includes("%%EOF")) throw notPdf("it is truncated");
  const pdfium = await Pdfium.start(MAX_PDFIUM_BYTES + PDFIUM_COPIES * source.length);
  if (!pdfium.open(source)) {
    if (editor.passesUnreadable) return source;
    throw cannotExamine("it is an encrypted PDF");
  }
  if (hasEarlierRevisions(source) && !editor.passesUnreadable) editor.removed("earlier revision");
  const document = new PdfDocument(pdfium.save());
  const objects = new ObjectEditor(document, editor);
  await objects.edit();
  const glyphNames = new GlyphNames(pdfium);
  for (const font of objects.unmappedFonts) glyphNames.addCharacterMap(font, document);
  let output = document.save();
  pdfium.open(output);
  if (pdfium.pageCount !== objects.streams.pageCount) throw notPdf("its tree of pages is damaged");
  const expected = await editPages(pdfium, editor);
  if (!expected.some(Boolean)) return output;

  const redacted = new PdfDocument(pdfium.save());
  cleanLeftovers(redacted, editor.passesUnreadable);
  output = redacted.save();
  pdfium.open(output);
  await checkPages(pdfium, expected, editor);
  return output;
}

/** Each revision ends with `startxref`. A file that is laid out for the web has one more near its start. */
function hasEarlierRevisions(source: Buffer): boolean {
  const after = (at: number): number => (at < 0 ? at : source.indexOf("startxref", at + 1));
  const second = after(after(0));
  return (source.subarray(0, 1024).includes("/Linearized") ? after(second) : second) >= 0;
}
