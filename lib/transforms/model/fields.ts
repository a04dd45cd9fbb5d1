// The fields that a format has met so far, as a tree. Looking up a known name allocates nothing.
import type { TextPlan } from "./text-plan.ts";

const MAX_CACHED = 10_000;
const MAX_NAME_LENGTH = 256;
const MAX_NUMBERED = 2000;

/** The names of the two halves of a pair, as in `{"Key": "ssn", "Value": "…"}`. */
const LABEL =
  /^(?:[a-z]{0,16}[ _-]?(?:name|key|label)|field|attribute|property|question|type|system|url|title|id|k|n)$/i;
const VALUE = /^(?:[a-z]{0,16}[ _-]?values?|value(?:string|decimal|integer|date\w*)|val|v|answer|content)$/i;

/**
 * What a plan makes of a field's name. A format needs this much to tell headers and labels from data.
 * - `protected` and `kept`: the user named the field, or one above it.
 * - `sensitive`: the name suggests that its values are to be replaced.
 * - `known`: it may suggest that, depending on the values and the fields beside it.
 */
export type Status = "protected" | "kept" | "sensitive" | "known";

/** What a plan remembers about a field. */
export interface FieldNotes {
  readonly status: Status | undefined;
  /** Whether the plan would leave this value as it is, and need not see it. Most cells of a long table are like that. */
  ignores(text: string): boolean;
}

export interface Field {
  /** The names from the record down to the value, without list indexes. */
  readonly path: readonly string[];
  readonly parent: Field | undefined;
  /** The last of the path. */
  readonly name: string;
  /**
   * `prose` is text under no name, `key` the text of keys and labels, and `header` the cells of a sure header. An
   * `unknown` value may be any field's, also one that the user protects.
   */
  readonly role: "value" | "prose" | "key" | "header" | "unknown";
  /** Which half of a pair of label and value it may be. */
  readonly half: "label" | "value" | undefined;
  readonly status: Status | undefined;
  readonly notes: FieldNotes;
  /** Set once the plan ignores the name as the text of a key, so that it need not be asked again. */
  hasIgnoredName?: boolean;
  /** Those below it that were met so far. */
  readonly children: ReadonlyMap<unknown, Field>;
}

export function isNamedByUser(field: Field | undefined): boolean {
  return field?.status === "protected" || field?.status === "kept";
}

/** Whether its values are to be replaced, as far as its name tells. */
export function isSensitive(field: Field | undefined): boolean {
  return field?.status === "protected" || field?.status === "sensitive";
}

/** Whether a name may hold an address or an id, as a real name seldom does. */
export function looksLikeData(name: string): boolean {
  return /@|\d{3}/.test(name);
}

class Node implements Field {
  readonly path: readonly string[];
  readonly parent: Node | undefined;
  readonly name: string;
  readonly role: Field["role"];
  readonly half: Field["half"];
  readonly status: Status | undefined;
  readonly notes: FieldNotes;
  hasIgnoredName = false;
  /** By the hash of their spelling. */
  readonly children = new Map<number, Node>();
  /** The name as the text spells it, with its escapes. */
  readonly spelling: string;
  /** The child that was last looked up, and the sibling that was looked up after this one. Records repeat their order. */
  lastChild: Node | undefined;
  next: Node | undefined;

  constructor(plan: TextPlan, role: Field["role"], parent?: Node, name: string = "", spelling: string = name) {
    this.path = parent ? [...parent.path, name] : [];
    this.parent = parent;
    this.name = name;
    this.role = role;
    this.half = VALUE.test(name) ? "value" : LABEL.test(name) ? "label" : undefined;
    this.spelling = spelling;
    this.notes = plan.notesOn(this);
    this.status = this.notes.status;
  }
}

export class Fields {
  readonly plan: TextPlan;
  readonly root: Field;
  readonly prose: Field;
  readonly key: Field;
  readonly header: Field;
  readonly unknown: Field;
  /** Whether any field may be the value half of a pair. */
  hasPairs = false;
  /** The parent of the names that were only asked about. */
  readonly #asked: Field;
  #parents: Node[] = [];
  #records = 0;

  constructor(plan: TextPlan) {
    this.plan = plan;
    const top = new Node(plan, "value");
    this.root = plan.rootPath?.reduce((parent, name) => new Node(plan, "value", parent, name), top) ?? top;
    this.prose = new Node(plan, "prose");
    this.key = new Node(plan, "key");
    this.header = new Node(plan, "header");
    this.unknown = new Node(plan, "unknown");
    this.#asked = new Node(plan, "key");
  }

  /** A number that no other record of the object has. */
  newRecord(): number {
    return ++this.#records;
  }

  /** The status that a field of this name would have. */
  statusOf(name: string): Status | undefined {
    return this.named(this.#asked, name).status;
  }

  /** Whether a text that may be data is the name of a field that has a status. */
  isKnown(text: string): boolean {
    const mayBeName = text.length <= MAX_NAME_LENGTH && text !== "" && !looksLikeData(text);
    return mayBeName && this.statusOf(text) !== undefined;
  }

  at(path: readonly string[]): Field {
    return path.reduce((parent, name) => this.named(parent, name), this.root);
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
    const node = parent as Node;
    const last = node.lastChild;
    const isExpected = last?.next?.spelling.length === end - start && spells(text, start, last.next.spelling);
    const child = isExpected ? (last.next as Node) : this.#find(node, text, start, end, decode);
    if (last) last.next = child;
    node.lastChild = child;
    return child;
  }

  #find(parent: Node, text: string, start: number, end: number, decode?: (spelling: string) => string): Node {
    const length = Math.min(end - start, MAX_NAME_LENGTH);
    let hash = 0;
    for (let at = 0; at < length; at++) hash = (Math.imul(hash, 31) + text.charCodeAt(start + at)) & 0x3fffffff;
    const known = parent.children.get(hash);
    if (known?.spelling.length === length && spells(text, start, known.spelling)) return known;

    const spelling = detached(text.slice(start, start + length));
    const role = parent === this.#asked ? "key" : "value";
    const child = new Node(this.plan, role, parent, decode ? decode(spelling) : spelling, spelling);
    if (role === "value" && child.half === "value") this.hasPairs = true;
    if (this.#parents.length >= MAX_CACHED) this.#forget();
    this.#parents.push(parent);
    parent.children.set(hash, child);
    return child;
  }

  /** Keeps memory flat where records are keyed by their ids. */
  #forget(): void {
    for (const parent of this.#parents) {
      for (const child of parent.children.values()) child.next = undefined;
      parent.children.clear();
      parent.lastChild = undefined;
    }
    this.#parents = [];
  }
}

/** A copy, because a slice would keep the whole text that it came from in memory. */
export function detached(slice: string): string {
  return [slice.slice(0, 1), slice.slice(1)].join("");
}

function spells(text: string, start: number, word: string): boolean {
  for (let at = 0; at < word.length; at++) if (text.charCodeAt(start + at) !== word.charCodeAt(at)) return false;
  return true;
}
