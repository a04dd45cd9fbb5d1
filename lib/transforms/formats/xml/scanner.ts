// XML and HTML. Only the names of elements and attributes are markup; a `<` that starts no tag is text.
import { type Field, type Fields, isNamedByUser } from "../../model/fields.ts";
import { matchAt } from "../../text/match-at.ts";
import { beyondLimit, checkDepth } from "../text/limits.ts";
import type { Syntax } from "../text/syntax.ts";
import type { Scanner, Window } from "../text/window.ts";
import { type Element, MarkupLabels } from "./labels.ts";
import { CDATA, COMMENT, SCRIPT, TEXT, UNQUOTED } from "./syntax.ts";

const NAME = String.raw`[\p{L}_][\p{L}\p{N}_.:-]{0,255}`;
/** A window looks far enough ahead for a tag's start with two gaps of this length. */
const LONGEST_GAP = 1024;
const GAP = String.raw`\s{0,${LONGEST_GAP}}`;
const LONG_GAP = String.raw`\s{${LONGEST_GAP + 1}}`;
const AFTER_ATTRIBUTE_NAME = `(?:${GAP}=|${LONG_GAP})`;
const AFTER_TAG_NAME = String.raw`${GAP}\/?>|${LONG_GAP}|(?=\s)${GAP}${NAME}${AFTER_ATTRIBUTE_NAME}`;
const TAG = String.raw`<\/?${NAME}(?=${AFTER_TAG_NAME})|<[a-z][a-z\d-]{0,63}(?=\s)`;
const MARKUP = new RegExp(String.raw`<!--|<!\[CDATA\[|<[?!](?=[A-Za-z])|${TAG}`, "gu");
const MARKUP_AT = new RegExp(MARKUP.source, "uy");
const ATTRIBUTE = new RegExp(`(${NAME})${GAP}=${GAP}(["']?)`, "uy");
/** An attribute whose value may be out of sight, and so could not be given its field. */
const SPREAD_ATTRIBUTE = new RegExp(`${NAME}(?:${GAP}=)?${LONG_GAP}`, "uy");
const SPACE = /\s+/y;
const ENDS = { '"': /"/g, "'": /'/g, "": /[\s>]/g };
const LOOSE_END = new RegExp(String.raw`\/?>|\s{1,16}[\w:-]{1,64}${AFTER_ATTRIBUTE_NAME}`, "g");
const SECTIONS: Record<string, readonly [Syntax, RegExp]> = {
  "<!--": [COMMENT, /-->/g],
  "<![CDATA[": [CDATA, /\]\]>(?!<!\[CDATA\[)/g],
  "<?": [TEXT, /\??>/g],
  "<!": [TEXT, /[<>]/g],
};
const OWN_ENTITY = /&(?!(?:amp|lt|gt|quot|apos);)[^\s#&;]{1,256};/;
const SCRIPT_END = /<\/(?:script|style)/gi;
const VOID = /^(?:area|base|br|col|embed|hr|img|input|link|meta|param|source|track|wbr)$/;
const SELF_ENDING = /^(?:p|li|dd|dt|td|th|tr|option|font)$/;

/** The run of text that the scanner is in. */
interface Run {
  syntax: Syntax;
  /** An element stands for the field of its content, which may depend on the text. */
  field: Field | Element | undefined;
  end: RegExp;
  /** Whether what ends it belongs to it, as a closing quote does. */
  takesEnd: boolean;
  isWhole: boolean;
}

export class XmlScanner implements Scanner {
  readonly #fields: Fields;
  readonly #root: Field;
  readonly #isHtml: boolean;
  readonly #labels: MarkupLabels;
  readonly #open: Element[] = [];
  #tag: "opening" | "closing" | undefined;
  #run: Run | undefined;
  #declaresEntities = false;
  /** The markup that ended the last run of text in this window. */
  #ending: RegExpExecArray | null = null;

  constructor(fields: Fields, isHtml: boolean, root: Field = fields.root) {
    this.#fields = fields;
    this.#root = root;
    this.#isHtml = isHtml;
    this.#labels = new MarkupLabels(fields, isHtml);
  }

  scan(window: Window, from: number): number {
    const { raw, limit } = window;
    let at = from;
    this.#ending = null;
    while (at < limit) {
      const run = this.#run;
      if (!run) {
        at = this.#tag ? this.#inTag(raw, at) : this.#inContent(raw, at);
        continue;
      }
      run.end.lastIndex = at;
      const ending = run.end.exec(raw);
      if (run.end === MARKUP) this.#ending = ending;
      const end = ending?.index ?? raw.length;
      if (end > limit && run.isWhole && window.canWait(at)) break;
      // An attribute belongs with the others of its element, and a text with the elements beside its own.
      window.record = this.#open.at(this.#tag ? -1 : -2)?.record ?? 0;
      if (run.field && "record" in run.field) run.field = this.#labels.fieldOf(run.field, raw.slice(at, end));
      if (this.#declaresEntities && run.field?.status === "protected" && OWN_ENTITY.test(raw.slice(at, end)))
        throw beyondLimit("a field in fields refers to an entity, whose text stands elsewhere");
      window.add(at, end, run.syntax, run.field, run.isWhole && end <= limit && ending !== null);
      run.isWhole = false;
      if (end > limit) return window.safeCut(limit, at);
      at = end + (run.takesEnd ? (ending?.[0].length ?? 0) : 0);
      this.#run = undefined;
    }
    return at;
  }

  get #element(): Field {
    return this.#open.at(-1)?.field ?? this.#root;
  }

  #begin(syntax: Syntax, field: Run["field"], end: RegExp, takesEnd: boolean): void {
    this.#run = { syntax, field, end, takesEnd, isWhole: true };
  }

  #inContent(raw: string, at: number): number {
    const markup = this.#markupAt(raw, at);
    if (markup === undefined) {
      this.#begin(TEXT, this.#open.at(-1), MARKUP, false);
      return at;
    }
    this.#declaresEntities ||= markup === "<!" && raw.startsWith("<!ENTITY", at);
    const section = markup[1] === "!" || markup[1] === "?" ? SECTIONS[markup] : undefined;
    if (section)
      this.#begin(section[0], section[0] === CDATA ? this.#open.at(-1) : undefined, section[1], markup !== "<!");
    else if (markup[1] === "/") {
      this.#tag = "closing";
      this.#close(this.#localName(markup.slice(2)));
    } else {
      this.#tag = "opening";
      const name = this.#localName(markup.slice(1));
      if (this.#isHtml && SELF_ENDING.test(name)) this.#close(name, "table");
      const field = this.#fields.named(this.#element, name);
      checkDepth(this.#open.push(this.#labels.open(field, this.#open.at(-1), raw, at + markup.length)));
    }
    return at + markup.length;
  }

  #markupAt(raw: string, at: number): string | undefined {
    if (this.#ending?.index === at) return this.#ending[0];
    MARKUP_AT.lastIndex = at;
    return raw[at] === "<" && MARKUP_AT.test(raw) ? raw.slice(at, MARKUP_AT.lastIndex) : undefined;
  }

  #inTag(raw: string, at: number): number {
    const isEmpty = raw[at] === "/" && raw[at + 1] === ">";
    if (isEmpty || raw[at] === ">") {
      this.#endTag(isEmpty);
      return at + (isEmpty ? 2 : 1);
    }
    SPACE.lastIndex = ATTRIBUTE.lastIndex = at;
    if (SPACE.test(raw)) return SPACE.lastIndex;
    const attribute = ATTRIBUTE.exec(raw);
    if (this.#fields.plan.needsNames && !attribute?.[2] && matchAt(SPREAD_ATTRIBUTE, raw, at))
      throw beyondLimit(`an attribute has over ${LONGEST_GAP} blanks in a row before its value`);
    if (!attribute) {
      this.#begin(TEXT, undefined, LOOSE_END, false);
      return at;
    }
    const quote = attribute[2] as keyof typeof ENDS;
    const field = this.#fields.named(this.#element, this.#localName(attribute[1] as string));
    this.#begin(quote ? TEXT : UNQUOTED, this.#attributeField(field), ENDS[quote], quote !== "");
    return at + attribute[0].length;
  }

  #attributeField(field: Field): Run["field"] {
    if (isNamedByUser(field)) return field;
    const element = this.#open.at(-1);
    if (field.half === "value" && (element?.labelled || element?.cell)) return element;
    // In HTML, `name` is a control's, not a person's.
    return this.#isHtml && (field.name === "name" || !field.status) ? this.#fields.prose : field;
  }

  #endTag(isEmpty: boolean): void {
    const htmlName = this.#isHtml ? this.#element.name : "";
    if (this.#tag === "opening") {
      if (isEmpty || (this.#isHtml && VOID.test(htmlName))) this.#open.pop();
      else if (htmlName === "script" || htmlName === "style") this.#begin(SCRIPT, undefined, SCRIPT_END, false);
    }
    this.#tag = undefined;
  }

  /** An element outside the nearest `boundary` stays open, as a cell does around a table within it. */
  #close(name: string, boundary: string = name): void {
    const depth = this.#open.findLastIndex(({ field }) => field.name === name || field.name === boundary);
    if (this.#open[depth]?.field.name !== name) return;
    while (this.#open.length > depth) this.#open.pop();
  }

  #localName(name: string): string {
    const local = name.slice(name.indexOf(":") + 1);
    return this.#isHtml ? local.toLowerCase() : local;
  }
}
