// What names a value in XML and HTML, besides its element: an attribute, as in `<field name="ssn">` and
// `<input name="ssn">`, the header of its table, or the `<dt>`, `<label>` or `<key>` before it.
import { type Field, type Fields, isNamedByUser } from "../../model/fields.ts";
import { matchAt } from "../../text/match-at.ts";
import { Grid } from "../text/grid.ts";
import { unescapeXml } from "./syntax.ts";

/** An open element. */
export interface Element {
  field: Field;
  record: number;
  /** The field of its text and its `value`, where a label gives one. */
  labelled: Field | undefined;
  table: Table | undefined;
  cell: { column: number; isHeading: boolean } | undefined;
  /** Whether its text is the label of what follows. */
  isCaption: boolean;
}

interface Table {
  grid: Grid;
  nextColumn: number;
}

const ATTRIBUTES = /\s[^<>]{1,2048}/y;
const XML_LABEL =
  /\s(?:[\w-]{1,32}:)?(?:name|key|id|type|label|field|column|friendlyname|url)\s*=\s*["']([^"']{1,256})/gi;
const CONTROL_LABEL =
  /\s(?:name|id|autocomplete|type|placeholder|aria-label|property|itemprop)\s*=\s*(?:["']([^"']{1,256})|(\S{1,256}))/gi;
const HTML_LABEL = /\s(?:itemprop|data-(?:label|field|column))\s*=\s*["']([^"']{1,256})/gi;
const CONTROL = /^(?:input|textarea|meta)$/;
const BUTTON = /\stype\s*=\s*["']?(?:submit|button|reset|checkbox)/i;
const PLIST_VALUE = /^(?:string|integer|real|date)$/;
const CELL_INDEX = /\sss:Index="([1-9]\d{0,4})"/;
const COLUMN_SPAN = /\scolspan\s*=\s*["']?(\d{1,3})/i;
/** These elements say nothing themselves, so even a label that has no rule names their column. */
const GENERIC = /^(?:field|column|col|property|attribute|attr|entry|param|cell)$/i;

export class MarkupLabels {
  readonly #fields: Fields;
  readonly #isHtml: boolean;
  #caption = "";

  constructor(fields: Fields, isHtml: boolean) {
    this.#fields = fields;
    this.#isHtml = isHtml;
  }

  /** The element whose name ends at `at`. */
  open(field: Field, parent: Element | undefined, raw: string, at: number): Element {
    const name = field.name;
    const attributes = matchAt(ATTRIBUTES, raw, at)?.[0] ?? "";
    const inherits = this.#isHtml || field.half === "value";
    const startsCaption = this.#isHtml ? name === "dt" || name === "label" : name === "key";
    const element: Element = {
      field,
      record: this.#fields.newRecord(),
      labelled: this.#labelled(field, attributes) ?? (inherits ? parent?.labelled : undefined),
      table: parent?.table,
      cell: parent?.cell,
      isCaption: startsCaption || (this.#isHtml && parent?.isCaption === true),
    };
    if (startsCaption) this.#caption = "";
    if (name === "table" || name === "Table") {
      element.table = { grid: new Grid(this.#fields, field), nextColumn: 0 };
      element.cell = undefined;
    } else if (element.table) enterTable(element, element.table, attributes);
    return element;
  }

  /** The field of a piece of an element's text, or of its `value`. */
  fieldOf(element: Element, text: string): Field | undefined {
    const { field, labelled, table, cell } = element;
    if (field.status === "protected") return field;
    if (element.isCaption && !labelled) this.#caption = (this.#caption + text).slice(0, 256);
    const inTable = cell && table?.grid.fieldOf(cell.column, unescapeXml(text.slice(0, 256)), cell.isHeading);
    // In HTML an element says how a text looks, and not what it is.
    return labelled ?? inTable ?? (this.#isHtml && !field.status ? undefined : field);
  }

  #labelled(field: Field, attributes: string): Field | undefined {
    const { name, parent = this.#fields.root } = field;
    const isControl = CONTROL.test(name);
    const followsCaption = this.#isHtml ? isControl || name === "dd" : PLIST_VALUE.test(name);
    if ((!attributes && !followsCaption) || (isControl && BUTTON.test(attributes))) return undefined;
    const pattern = isControl ? CONTROL_LABEL : this.#isHtml ? HTML_LABEL : XML_LABEL;
    const labels = Array.from(attributes.matchAll(pattern), (match) => unescapeXml(match[1] ?? match[2] ?? ""));
    if (followsCaption) labels.push(this.#caption.trim());
    if (followsCaption && name !== "dd") this.#caption = "";
    const known = labels
      .filter((label) => this.#fields.isKnown(label))
      .map((label) => this.#fields.named(parent, label));
    const chosen = known.find(isNamedByUser) ?? (field.status ? undefined : known[0]);
    const isGeneric = (isControl || GENERIC.test(name)) && !field.status && /^\D/.test(labels[0] ?? "");
    return chosen ?? (isGeneric ? this.#fields.named(parent, labels[0] as string) : undefined);
  }
}

function enterTable(element: Element, table: Table, attributes: string): void {
  const name = element.field.name;
  if (name === "tr" || name === "Row") {
    table.grid.startRow();
    table.nextColumn = 0;
    element.cell = undefined;
  } else if (name === "td" || name === "th" || name === "Cell") {
    // Excel's XML leaves empty cells out.
    table.nextColumn = Number(CELL_INDEX.exec(attributes)?.[1] ?? table.nextColumn + 1) - 1;
    element.cell = { column: table.nextColumn, isHeading: name === "th" };
    table.nextColumn += Number(COLUMN_SPAN.exec(attributes)?.[1] ?? 1);
  }
}
