// Writes a content stream anew, with only the operators that draw. That leaves no place for text which PDFium would not
// extract: comments, stray strings, and the replacement text of marked content.
import { tooLarge } from "../refusals.ts";
import { Dictionary, isOperator, Name, notPdf, Parser, type PdfObject, PdfString, write } from "./syntax.ts";

/** For one page, with each form counted as often as it is drawn. */
const MAX_OPERATORS = 2_000_000;
const MAX_OPERANDS = 1000;
const DRAWS = new Set(
  "b B b* B* BT c cm CS cs d d0 d1 Do EMC ET f F f* G g gs h i j J K k l m M n q Q re RG rg ri s S SC sc SCN scn sh T* Tc Td TD Tf TL Tm Tr Ts Tw Tz v w W W* y".split(
    " ",
  ),
);
/** The operators that show text, with their operands: `n` for a number, `s` for a string, and `a` for an array of those. */
const SHOWS = new Map(Object.entries({ Tj: "s", TJ: "a", "'": "s", '"': "nns" }));
/** PDF allows no longer string in a page's content, and PDFium does not extract the rest of one. */
const LONGEST_STRING = 32_767;
/** An inline picture's bytes may hold `EI` by chance, but are then unlikely to go on as operators or a string. */
const PICTURE_END = /[\s\0>]EI(?=$|\s[\s -~]{16}|\s[\s -~]{0,16}(?:$|[(%]))/g;
const BLANK_PICTURE = "BI /W 1 /H 1 /BPC 8 /CS /G /F /AHx ID DD> EI";
const BLANK_MASK = "BI /W 1 /H 1 /IM true /F /AHx ID FF> EI";

export interface Content {
  /** With its text, and without it. */
  whole: string;
  textless: string;
  /** The bytes of the text that it shows. */
  shown: string;
  /** The text that was left out. */
  hidden: string[];
  /** The names of the objects that it draws, once for each time. */
  drawn: string[];
  operators: number;
  blankedPictures: number;
}

export function checkOperators(count: number): void {
  if (count > MAX_OPERATORS) throw tooLarge(`a page of more than ${MAX_OPERATORS} drawing operators`);
}

/** A page starts with no font, and PDFium skips text that has none. */
export function readContent(text: string, keepsPictures: boolean, isPage: boolean = false): Content {
  const parser = new Parser(text);
  const whole: string[] = [];
  const textless: string[] = [];
  const hidden: string[] = [];
  const drawn: string[] = [];
  /** One entry for each level of `q`. */
  const hasFont = [!isPage];
  let operands: PdfObject[] = [];
  let shown = "";
  let [operators, blankedPictures, pictureStart] = [0, 0, 0];
  function emit(line: string): void {
    whole.push(line);
    textless.push(line);
  }
  for (let token = parser.next(); token !== undefined; token = parser.next()) {
    if (!isOperator(token)) {
      if (operands.push(token) > MAX_OPERANDS) throw notPdf("a page's content is damaged");
      continue;
    }
    checkOperators(++operators);
    const shownOperands = hasFont.at(-1) ? takeShown(operands, token) : undefined;
    if (token !== "ID") for (const string of stringsIn(operands)) hidden.push(string.text);
    const [first, last] = [operands[0], operands.at(-1)];
    if (shownOperands) {
      for (const { bytes } of stringsIn(shownOperands)) shown += bytes;
      whole.push(lineOf(shownOperands, token));
    } else if (token === "BI") pictureStart = parser.at - token.length;
    else if (token === "ID") {
      skipPicture(parser);
      emit(keepsPictures ? text.slice(pictureStart, parser.at) : blankFor(operands));
      blankedPictures += Number(!keepsPictures);
    } else if (token === "BMC" || token === "BDC") emit(markOf(first, token === "BDC" ? last : undefined));
    else if (DRAWS.has(token)) emit(lineOf(operands.filter(hasNoString), token));
    if (token === "Do" && last instanceof Name) drawn.push(last.text);
    if (token === "q") hasFont.push(hasFont.at(-1) === true);
    else if (token === "Q" && hasFont.length > 1) hasFont.pop();
    else if (token === "Tf") hasFont[hasFont.length - 1] = true;
    operands = [];
  }
  for (const string of stringsIn(operands)) hidden.push(string.text);
  for (const comment of parser.comments) if (!/[^\t -~]/.test(comment)) hidden.push(comment);
  return { whole: whole.join("\n"), textless: textless.join("\n"), shown, hidden, drawn, operators, blankedPictures };
}

/** Takes the operands of an operator that shows text. PDFium would not extract text from operands of another kind. */
function takeShown(operands: PdfObject[], operator: string): PdfObject[] | undefined {
  const kinds = SHOWS.get(operator);
  if (!kinds || operands.slice(-kinds.length).map(kindOf).join("") !== kinds) return undefined;
  const shown = operands.splice(-kinds.length);
  if (stringsIn(shown).some(({ bytes }) => bytes.length > LONGEST_STRING))
    throw tooLarge(`a string of over ${LONGEST_STRING} bytes on a page`);
  return shown;
}

function kindOf(operand: PdfObject): string {
  if (Array.isArray(operand)) return operand.every((item) => /[ns]/.test(kindOf(item))) ? "a" : "?";
  return operand instanceof PdfString ? "s" : typeof operand === "string" ? "n" : "?";
}

/** Refuses a picture without an end, which would take the rest of the page with it. */
function skipPicture(parser: Parser): void {
  PICTURE_END.lastIndex = parser.at;
  if (!PICTURE_END.test(parser.text)) throw notPdf("an inline picture has no end");
  parser.at = PICTURE_END.lastIndex;
}

function blankFor(entries: readonly PdfObject[]): string {
  const isMask = entries.some((entry) => entry instanceof Name && /^(?:IM|ImageMask)$/.test(entry.text));
  return isMask ? BLANK_MASK : BLANK_PICTURE;
}

function hasNoString(operand: PdfObject): boolean {
  return stringsIn([operand]).length === 0;
}

function lineOf(operands: readonly PdfObject[], operator: string): string {
  return [...operands.map((operand) => write(operand, () => undefined)), operator].join(" ");
}

/** A mark keeps what ties it to a layer or to the document's structure. */
function markOf(tag: PdfObject | undefined, properties: PdfObject | undefined): string {
  const name = tag instanceof Name && /^[A-Za-z]+\d?$/.test(tag.text) ? tag : new Name("Span");
  const id = properties instanceof Dictionary ? properties.get("MCID") : undefined;
  if (typeof id === "string") return lineOf([name, new Dictionary([["MCID", id]])], "BDC");
  return properties instanceof Name ? lineOf([name, properties], "BDC") : lineOf([name], "BMC");
}

function stringsIn(objects: Iterable<PdfObject>, found: PdfString[] = []): PdfString[] {
  for (const object of objects) {
    if (object instanceof PdfString) found.push(object);
    else if (Array.isArray(object) || object instanceof Dictionary) stringsIn(object.values(), found);
  }
  return found;
}
