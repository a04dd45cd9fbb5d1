// A field's value is null, text, a boolean, a number, a bigint, bytes, a date, an array, a tree or one of the classes
// here, which keep what those would lose.

/** A number, as it was spelt. */
export class Digits {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** A number that functions get as text. */
export class Decimal extends Digits {}

/** Any value as valid JSON, not yet parsed. It keeps its digits, its escapes and the order of its keys. */
export class JsonText {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type Tree = Record<string, unknown>;

/** An array, or an object that stands for a struct or a map. */
export function isTree(value: unknown): value is Tree {
  return (
    typeof value === "object" &&
    value !== null &&
    !(value instanceof Digits || value instanceof JsonText || value instanceof Uint8Array || value instanceof Date)
  );
}

/** Unlike an assignment, this takes `__proto__` as any other name, and calls no setter. */
export function define(tree: object, key: string | symbol, value: unknown): boolean {
  return Reflect.defineProperty(tree, key, { value, writable: true, enumerable: true, configurable: true });
}

/** As `define`, but quicker on a plain object. */
export function setField(tree: Tree, name: string, value: unknown): void {
  if (name === "__proto__") define(tree, name, value);
  else tree[name] = value;
}

/** A copy of the value, in which `change` has replaced each part that is no array or object. `onCopy` sees each object. */
export function mapLeaves(
  value: unknown,
  change: (leaf: unknown) => unknown,
  onCopy?: (original: Tree, copy: Tree) => void,
): unknown {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, change, onCopy));
  if (!isTree(value)) return change(value);
  const copy: Tree = {};
  for (const name of Object.keys(value)) setField(copy, name, mapLeaves(value[name], change, onCopy));
  onCopy?.(value, copy);
  return copy;
}
