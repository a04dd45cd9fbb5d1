// The fields that a table's files have, each with a sample of its values.
import { isJson } from "../transforms/formats/json/json-text.ts";
import { cellText, parseExactly } from "../transforms/formats/json/values.ts";
import { detached } from "../transforms/model/fields.ts";
import type { Column } from "../transforms/model/records.ts";
import { isTree, JsonText } from "../transforms/model/values.ts";
import { ANY } from "./report.ts";

const SAMPLE_SIZE = 200;
/** A value that is spelt unlike the others is kept too, so that one address among a million codes is seen. */
const MAX_SHAPES = 100;
const SHAPE_LENGTH = 80;
/** A longer text counts as several values. */
const MAX_VALUE_LENGTH = 2048;
const MAX_NAME_LENGTH = 256;
const MAX_DEPTH = 32;
/** Past these, new names all go to one field. */
const MAX_CHILDREN = 2000;
const MAX_FIELDS = 10_000;
const MAY_HOLD_OBJECTS = /^[\s[]*\{/;

/** A hash of how a text is made of digits, letters and other characters. Only the digits are counted. */
function shapeOf(text: string): number {
  let shape = 0;
  for (let at = 0, last = 0; at < Math.min(text.length, SHAPE_LENGTH); at++) {
    const code = text.charCodeAt(at);
    const kind = code >= 48 && code <= 57 ? 1 : code >= 65 && code <= 90 ? 2 : code >= 97 ? 3 : code;
    if (kind !== last || kind === 1) shape = (Math.imul(shape, 31) + kind) | 0;
    last = kind;
  }
  return text.includes("@") ? ~shape : shape;
}

export class FieldNode {
  readonly children = new Map<string, FieldNode>();
  /** A fair sample of its values. */
  values: string[] = [];
  /** How many values it has had. */
  count = 0;
  /** How many objects have had it. */
  uses = 0;
  /** Whether a header or a schema names it. */
  isDeclared = false;
  isPartition = false;
  hasBinary = false;
  readonly #byShape = new Map<number, string>();
  /** Seeded, so that the same files give the same verdicts. */
  #seed = 1;

  /** One value of each shape. */
  get unusual(): string[] {
    return [...this.#byShape.values()];
  }

  addText(text: string): void {
    for (let at = 0; at < text.length; ) {
      const limit = at + MAX_VALUE_LENGTH;
      const space = limit < text.length ? text.slice(at, limit).search(/\s\S*$/) : -1;
      const end = space > MAX_VALUE_LENGTH / 2 ? at + space : limit;
      this.#addPiece(text.slice(at, end));
      at = end;
    }
  }

  /** Takes in the other's values and fields. Each keeps an equal share, so that a small file counts too. */
  merge(other: FieldNode): void {
    const share = Math.max(SAMPLE_SIZE / 2, SAMPLE_SIZE - other.values.length);
    this.values = [...this.values.slice(0, share), ...other.values].slice(0, SAMPLE_SIZE);
    for (const text of other.unusual) this.#addShape(text);
    this.count += other.count;
    this.uses += other.uses;
    this.isDeclared ||= other.isDeclared;
    this.isPartition ||= other.isPartition;
    this.hasBinary ||= other.hasBinary;
    for (const [name, child] of other.children) {
      const own = this.children.get(name);
      if (own) own.merge(child);
      else this.children.set(name, child);
    }
  }

  #addPiece(text: string): void {
    if (text.trim() === "") return;
    // Each value takes a random place, so the sample's first values are a fair sample too.
    this.#seed = (this.#seed * 48_271) % 0x7fffffff;
    const at = this.#seed % ++this.count;
    if (this.values.length < SAMPLE_SIZE) this.values.splice(at, 0, detached(text));
    else if (at < SAMPLE_SIZE) this.values[at] = detached(text);
    this.#addShape(text);
  }

  #addShape(text: string): void {
    // There is extra room for what may be an e-mail address.
    if (this.#byShape.size >= (text.includes("@") ? 2 * MAX_SHAPES : MAX_SHAPES)) return;
    const shape = shapeOf(text);
    if (!this.#byShape.has(shape)) this.#byShape.set(shape, detached(text));
  }
}

export class FieldTree {
  readonly root: FieldNode = new FieldNode();
  #size = 0;

  at(path: readonly string[]): FieldNode {
    return path.slice(0, MAX_DEPTH).reduce((node, name) => this.#child(node, name), this.root);
  }

  /** A column counts even if it has no values. */
  declare(columns: readonly Column[], parent: FieldNode = this.root): void {
    for (const { name, fields } of columns) {
      const node = this.#child(parent, name, true);
      node.isDeclared = true;
      if (fields) this.declare(fields, node);
    }
  }

  addRecord(names: readonly string[], valueAt: (position: number) => unknown): void {
    this.root.uses++;
    for (const [position, name] of names.entries()) this.#addValue(this.#child(this.root, name), valueAt(position), 1);
  }

  #addValue(node: FieldNode, given: unknown, depth: number): void {
    const value = depth < MAX_DEPTH ? parsed(given) : cellText(given);
    if (Array.isArray(value)) {
      for (const item of value) this.#addValue(node, item, depth + 1);
      return;
    }
    node.uses++;
    if (value instanceof Uint8Array) node.hasBinary = true;
    else if (!isTree(value)) node.addText(cellText(value));
    else for (const [name, inner] of Object.entries(value)) this.#addValue(this.#child(node, name), inner, depth + 1);
  }

  #child(parent: FieldNode, name: string, isDeclared: boolean = false): FieldNode {
    const known = parent.children.get(name);
    if (known) return known;
    const hasRoom = (isDeclared || parent.children.size < MAX_CHILDREN) && this.#size < MAX_FIELDS;
    if (name !== ANY && (!hasRoom || name.length > MAX_NAME_LENGTH)) return this.#child(parent, ANY);
    const child = new FieldNode();
    parent.children.set(detached(name), child);
    this.#size++;
    return child;
  }
}

/** A policy's paths lead into text that is JSON too. */
function parsed(value: unknown): unknown {
  const inner = value instanceof JsonText ? parseExactly(value.text) : value;
  return typeof inner === "string" && MAY_HOLD_OBJECTS.test(inner) && isJson(inner) ? parseExactly(inner) : inner;
}
