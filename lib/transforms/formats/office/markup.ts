// Finds the values in any part's XML. Paragraphs are read across their runs, and tables by their headers. Every other
// text and attribute is searched too, unless it is a number or a keyword of the markup itself.
import type { Field } from "../../model/fields.ts";
import { withEdits } from "../../model/text-plan.ts";
import { authorPath } from "../authors.ts";
import { Grid } from "../text/grid.ts";
import type { Run, Search } from "./search.ts";
import { childOf, childrenOf, type Element, localName, nameLike, prefixed, textOf } from "./xml.ts";

/** Word's and DrawingML's paragraph, and the rich text of a spreadsheet. */
const PARAGRAPH = /^(?:p|is|text)$/;
const RUN = /^(?:t|delText)$/;
const INSTRUCTION = /^(?:instrText|delInstrText)$/;
const BREAKS: ReadonlyMap<string, string> = new Map(
  Object.entries({ tab: "\t", br: "\n", cr: "\n", noBreakHyphen: "-" }),
);
const LONGEST_FLOW = 60_000;

/** A number, a measure, a keyword, a GUID, a cell's address or a language. */
const TOKEN = /^(?:[#$.-]?[\w$]*(?:\.\d+(?:e-?\d+)?[a-z]*)?%?|\{[\da-f-]{36}\}|[a-z]{2,3}(?:-[a-z]{2,4}){1,2})$/i;
const TIME = /^\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+)?$/;
/** What people write into these is searched even if it looks like a token. */
const FREE_ATTRIBUTE =
  /^(?:descr|title|alt|tooltip|display|text|prompt|promptTitle|error|errorTitle|comment|description|caption|string|instr|password|connection|totalsRowLabel|displayText|userId)$/;
const FREE_VALUE = /^(?:docVar|alias|tag|default|listEntry|tblCaption|tblDescription|filter|customFilter)$/;
const NAME_ATTRIBUTE = /^(?:name|anchor|displayName|codeName)$/;
const AUTHOR = /^(?:author|creator|lastModifiedBy|Manager|refreshedBy|userName)$/;
const PERSON_ELEMENT = /^(?:cmAuthor|person|author|chgData)$/;
/** Fonts, geometry, references and types. A replacement would break them. */
const SYNTAX_ATTRIBUTE =
  /^(?:typeface|ascii|hAnsi|eastAsia|cs|font|panose|uri|Ignorable|Requires|schemaLocation|ref|sqref|spans|style|path|fmla|eqn|points|coordsize|coordorigin|wrapcoords|adj|textboxrect|connectlocs|fmtid|hashValue|saltValue|hash|salt|type|ProgID|progId|prefixMappings|xpath)$/;
const SYNTAX_ELEMENT = /^(?:latentStyles|fontScheme|fonts?|rFont|compat|tableStyles?|tableStyleInfo)$/;
const NUMBER_ELEMENT =
  /^(?:posOffset|col|row|colOff|rowOff|sqref|Anchor|Row|Column|pct\w+|revision|TotalTime|Pages|Words|Characters\w*|Lines|Paragraphs|AppVersion|created|modified|lastPrinted)$/;
/** Base64 of what Word keeps for its older versions. */
const BINARY_ELEMENT = /^(?:fldData|binData)$/;
const BINARY_ATTRIBUTE = /^(?:gfxdata|equationxml)$/;
const HEADER_OR_FOOTER = /^(?:odd|even|first)(?:Header|Footer)$/;
const HEADER_CODE = /&(?:"[^"]*"|K[\dA-F+-]{6}|\d{1,3}|[A-Z])/g;

/** Takes over an element, and returns true if nothing more is to be done with it. */
export type Handler = (element: Element, markup: Markup) => boolean;

/** The runs of one or more paragraphs. */
interface Flow {
  /** As it reads with its tracked changes accepted, and as it did before them. */
  current: Run[];
  earlier: Run[];
  /** Those of fields, such as `HYPERLINK "…"`. */
  instructions: Run[];
  length: number;
  hasChanges: boolean;
}

function newFlow(): Flow {
  return { current: [], earlier: [], instructions: [], length: 0, hasChanges: false };
}

/** Excel and PowerPoint write `_x000D_` for a character that XML cannot hold. Word does not. */
export function unescapeCodes(text: string): string {
  if (!text.includes("_x")) return text;
  return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}

/** Protects text that only looks like such a code. */
export function escapeCodes(text: string): string {
  return text.replace(/_(?=x[\da-f]{4}_)/gi, "_x005F_");
}

export function runOf(element: Element): Run {
  const hasCodes = !element.name.startsWith("w:");
  return {
    text: hasCodes ? unescapeCodes(textOf(element)) : textOf(element),
    set(text) {
      element.children = [hasCodes ? escapeCodes(text) : text];
      // DrawingML keeps spaces anyway, and allows no attribute here.
      if (/^\s|\s$/.test(text) && !element.name.startsWith("a:")) element.attributes["xml:space"] = "preserve";
    },
  };
}

export class Markup {
  readonly search: Search;
  readonly #handle: Handler | undefined;
  readonly #nextTable: () => Field;
  readonly #skipped = new Set<Element>();

  /** `nextTable` gives a field that no other table of the file stands under. */
  constructor(search: Search, nextTable: () => Field, handle?: Handler) {
    this.search = search;
    this.#nextTable = nextTable;
    this.#handle = handle;
  }

  /** Paragraphs that follow each other are searched as one text. In a table's cell, they are `cell`'s text. */
  visit(nodes: readonly (Element | string)[], cell?: Flow): void {
    let flow = cell ?? newFlow();
    for (const node of nodes) {
      if (typeof node === "string") continue;
      if (!PARAGRAPH.test(node.local) || textOf(node).trim() !== "") {
        this.#visitElement(node, cell);
        continue;
      }
      if (flow.length > 0)
        for (const runs of [flow.current, flow.earlier, flow.instructions]) runs.push({ text: "\n" });
      this.#visitInParagraph(node, flow, undefined);
      if (cell || (flow.length < LONGEST_FLOW && node.local === "p")) continue;
      this.#addFlow(flow, this.search.fields.prose);
      flow = newFlow();
    }
    if (!cell) this.#addFlow(flow, this.search.fields.prose);
  }

  /** For an element whose values a handler has added itself. */
  skip(element: Element): void {
    this.#skipped.add(element);
  }

  addAttributes(element: Element): void {
    const { attributes } = element;
    for (const name in attributes) {
      const value = attributes[name] as string;
      const local = localName(name);
      if (BINARY_ATTRIBUTE.test(local)) delete attributes[name];
      else if (!name.startsWith("xmlns") && !SYNTAX_ATTRIBUTE.test(local)) {
        const field = this.#attributeField(element, local, value);
        if (field) this.search.add(value, field, (text) => setAttribute(element, name, text));
      }
    }
  }

  #attributeField(element: Element, local: string, value: string): Field | undefined {
    const { search } = this;
    const { prose, key } = search.fields;
    const isName = NAME_ATTRIBUTE.test(local);
    if (AUTHOR.test(local) || (isName && PERSON_ELEMENT.test(element.local)))
      return search.property(...authorPath(value));
    if (local === "userId" && !value.includes("@")) return search.property(...authorPath(value));
    if (local === "val" && FREE_VALUE.test(element.local)) {
      const label = prefixed(element, "name") ?? element.attributes.name;
      return label ? search.property(label) : prose;
    }
    if (FREE_ATTRIBUTE.test(local)) return prose;
    if (isName) return key;
    return TOKEN.test(value) || TIME.test(value) ? undefined : key;
  }

  #visitElement(element: Element, cell: Flow | undefined): void {
    if (this.#skipped.has(element)) return;
    if (SYNTAX_ELEMENT.test(element.local) && !hasText(element)) {
      // A font may refer to a part that is removed.
      for (const child of childrenOf(element)) this.#handle?.(child, this);
      return;
    }
    if (BINARY_ELEMENT.test(element.local)) element.children = [];
    if (this.#handle?.(element, this)) return;
    this.addAttributes(element);
    if (element.local === "property") this.#addProperty(element);
    else if (element.local === "tbl") this.#visitTable(element);
    else {
      this.#addText(element);
      this.visit(element.children, cell);
    }
  }

  #addText(element: Element): void {
    const text = textOf(element);
    const { local } = element;
    if (text.trim() === "" || (NUMBER_ELEMENT.test(local) && /^[\s\d,.:+A-Z-]*$/.test(text))) return;
    // LibreOffice's version looks like an IP address.
    if (local === "Application" && /^LibreOffice\/[\d.]+\$\w+ LibreOffice_project\/\S+$/.test(text)) return;
    const { search } = this;
    const set = (edited: string): void => {
      element.children = [edited, ...element.children.filter((child) => typeof child !== "string")];
    };
    if (AUTHOR.test(local)) search.add(text, search.property(...authorPath(text)), set);
    else if (HEADER_OR_FOOTER.test(local)) {
      // A code such as `&C` stands right before the text, and `&` in a replacement would start one.
      const plain = text.replace(HEADER_CODE, (code) => " ".repeat(code.length));
      search.addEdits(plain, search.fields.prose, (edits) => {
        const escaped = edits.map((edit) => ({ ...edit, text: edit.text.replaceAll("&", "&&") }));
        set(withEdits(text, escaped));
      });
    } else search.add(text, local === "lpstr" ? search.fields.key : search.fields.prose, set);
  }

  /** A custom property. A number or a date that is replaced becomes text. */
  #addProperty(property: Element): void {
    const field = this.search.property(property.attributes.name ?? "");
    for (const value of property.children) {
      if (typeof value === "string") continue;
      this.visit(value.children);
      this.search.add(textOf(value), field, (text) =>
        Object.assign(value, { name: nameLike(value, "lpwstr"), children: [text] }),
      );
    }
  }

  #visitInParagraph(element: Element, flow: Flow, change: "added" | "deleted" | undefined): void {
    const { local } = element;
    this.addAttributes(element);
    const isText = RUN.test(local);
    const run = isText || INSTRUCTION.test(local) ? runOf(element) : undefined;
    if (run && !isText) flow.instructions.push(run);
    else if (run || BREAKS.has(local)) {
      const own = run ?? { text: BREAKS.get(local) as string };
      if (change !== "deleted") flow.current.push(own);
      if (change !== "added") flow.earlier.push(own);
      flow.hasChanges ||= change !== undefined;
    } else this.#addText(element);
    flow.length += run?.text.length ?? 0;
    const below = /^(?:ins|moveTo)$/.test(local) ? "added" : /^(?:del|moveFrom)$/.test(local) ? "deleted" : change;
    for (const child of element.children) {
      if (typeof child === "string") continue;
      // A text box, a drawing and the properties have no part in the paragraph's text.
      if (/Pr$|^(?:drawing|pict|object|txbxContent|rPh|rt|fldData)$/.test(child.local))
        this.#visitElement(child, undefined);
      else this.#visitInParagraph(child, flow, below);
    }
  }

  #addFlow({ current, earlier, instructions, hasChanges }: Flow, field: Field, record: number = 0): void {
    this.search.addRuns(current, field, record);
    if (hasChanges) this.search.addRuns(earlier, field, record);
    if (instructions.some(({ set }) => set)) this.search.addRuns(instructions, this.search.fields.prose);
  }

  #visitTable(table: Element): void {
    const { fields } = this.search;
    const grid = new Grid(fields, this.#nextTable());
    let [column, record] = [0, 0];
    // Content controls and tracked changes may stand around rows and cells.
    const visit = (element: Element | string): void => {
      if (typeof element === "string") return;
      if (element.local !== "tc" && element.local !== "tr" && !/^(?:sdt|sdtContent|customXml)$/.test(element.local)) {
        this.visit([element]);
        return;
      }
      this.addAttributes(element);
      this.#addText(element);
      if (element.local === "tr") {
        grid.startRow();
        record = fields.newRecord();
        column = Number(prefixed(childOf(childOf(element, "trPr"), "gridBefore"), "val")) || 0;
      }
      if (element.local !== "tc") {
        element.children.forEach(visit);
        return;
      }
      const flow = newFlow();
      this.visit(element.children, flow);
      const text = flow.current.map((run) => run.text).join("");
      this.#addFlow(flow, grid.fieldOf(column, text), record);
      column += Number(prefixed(childOf(childOf(element, "tcPr"), "gridSpan"), "val")) || 1;
    };
    table.children.forEach(visit);
  }
}

function hasText(element: Element): boolean {
  return element.children.some((child) => (typeof child === "string" ? child.trim() !== "" : hasText(child)));
}

/** An author's initials go with the name. */
function setAttribute({ attributes }: Element, name: string, text: string): void {
  attributes[name] = text;
  for (const other in attributes) if (localName(other) === "initials") attributes[other] = "";
}
