// The fields seen so far, as a tree. Looking up a known name allocates nothing.
import { type FieldRule, isExplicit, type Rules } from "../rules.ts";

const MAX_CACHED = 10_000;
const MAX_NAME_LENGTH = 256;

/** The two halves of a name/value pair. */
const LABEL =
  /^(?:[a-z]{0,16}[ _-]?(?:name|key|label)|field|attribute|property|question|type|system|url|title|id|k|n)$/i;
const VALUE = /^(?:[a-z]{0,16}[ _-]?values?|value(?:string|decimal|integer|date\w*)|val|v|answer|content)$/i;
const MAX_NUMBERED = 2000;

export interface Field {
  readonly path: readonly string[];
  readonly parent: Field | undefined;
  /** The last of the path. */
  readonly name: string | undefined;
  /** What its name says. */
  readonly rule: FieldRule | undefined;
  /** What its verdict says, once its values have been seen. */
  valueRule: FieldRule | undefined;
  /** Its first values, until there are enough for a last verdict. */
  sample: string[] | undefined;
  readonly role: "label" | "value" | undefined;
  /** The name as the text spells it. */
  readonly spelling: string;
  readonly children: Map<number, Field>;
  /** The child that was last looked up, and the sibling that was looked up after this one. Records repeat their order. */
  lastChild: Field | undefined;
  next: Field | undefined;
}

/** A field that is outside the tree, and is never judged. */
export function looseField(path: readonly string[], valueRule?: FieldRule): Field {
  const name = path.at(-1);
  return {
    path,
    parent: undefined,
    name,
    rule: undefined,
    valueRule,
    sample: undefined,
    role: undefined,
    spelling: "",
    children: new Map(),
    lastChild: undefined,
    next: undefined,
  };
}

export class Fields {
  readonly root: Field = looseField([]);
  /** Of the cells of a table's header, which name columns and not people. */
  readonly header: Field = looseField([], { kind: "doubt", rejects: ({ type }) => type === "NAME" });
  /** Of keys, and of cells that may be headings. */
  readonly label: Field;
  hasValueFields = false;
  /** The parent of the names that were only asked about. */
  readonly #asked: Field = looseField([]);
  readonly #rules: Rules;
  #parents: Field[] = [];

  constructor(rules: Rules) {
    this.#rules = rules;
    this.label = looseField([], rules.label);
  }

  /** Whether a text is a field's name that has a rule. */
  isKnown(text: string): boolean {
    const mayBeName = text.length <= MAX_NAME_LENGTH && !/^$|@|\d{3}/.test(text);
    return mayBeName && this.named(this.#asked, text).rule !== undefined;
  }

  /** A column that has no name. */
  numbered(parent: Field, index: number): Field {
    return index < MAX_NUMBERED ? this.named(parent, `#${index + 1}`) : parent;
  }

  named(parent: Field, name: string): Field {
    return this.child(parent, name, 0, name.length);
  }

  /** The field below `parent` whose name is spelt from `start` to `end`. */
  child(parent: Field, text: string, start: number, end: number, decode?: (spelling: string) => string): Field {
    const last = parent.lastChild;
    const isExpected = last?.next?.spelling.length === end - start && spells(text, start, last.next.spelling);
    const field = isExpected ? (last.next as Field) : this.#find(parent, text, start, end, decode);
    if (last) last.next = field;
    parent.lastChild = field;
    return field;
  }

  #find(parent: Field, text: string, start: number, end: number, decode?: (spelling: string) => string): Field {
    const length = Math.min(end - start, MAX_NAME_LENGTH);
    let hash = 0;
    for (let at = 0; at < length; at++) hash = (Math.imul(hash, 31) + text.charCodeAt(start + at)) & 0x3fffffff;
    const known = parent.children.get(hash);
    if (known?.spelling.length === length && spells(text, start, known.spelling)) return known;

    const spelling = detached(text.slice(start, start + length));
    const name = decode ? decode(spelling) : spelling;
    const path = [...parent.path, name];
    const own = this.#rules.field(path);
    if (isExplicit(own)) this.#rules.met?.(path);
    const rule = isExplicit(parent.rule) && !isExplicit(own) ? parent.rule : own;
    const role = VALUE.test(name) ? "value" : LABEL.test(name) ? "label" : undefined;
    const field: Field = { ...looseField(path, rule), parent, rule, sample: [], role, spelling };
    if (role === "value") this.hasValueFields = true;
    if (this.#parents.length >= MAX_CACHED) this.#forget();
    this.#parents.push(parent);
    parent.children.set(hash, field);
    return field;
  }

  #forget(): void {
    for (const parent of this.#parents) {
      for (const child of parent.children.values()) child.next = undefined;
      parent.children.clear();
      parent.lastChild = undefined;
    }
    this.#parents = [];
  }
}

/** A copy, because a slice would keep its whole window in memory. */
export function detached(slice: string): string {
  return [slice.slice(0, 1), slice.slice(1)].join("");
}

function spells(text: string, start: number, word: string): boolean {
  for (let at = 0; at < word.length; at++) if (text.charCodeAt(start + at) !== word.charCodeAt(at)) return false;
  return true;
}
