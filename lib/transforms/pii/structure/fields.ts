// The fields seen so far, as a tree. Looking up a known name allocates nothing.
import type { FieldRule, Rules } from "../rules.ts";

const MAX_CACHED = 10_000;
const MAX_NAME_LENGTH = 256;

export interface Field {
  readonly path: readonly string[];
  /** The last of the path. */
  readonly name: string | undefined;
  readonly rule: FieldRule | undefined;
  /** The name as the text spells it. */
  readonly spelling: string;
  readonly children: Map<number, Field>;
  readonly isHeader?: true;
}

export function isExplicit(rule: FieldRule | undefined): boolean {
  return rule?.kind === "keep" || (rule?.kind === "judge" && rule.explicit);
}

export class Fields {
  readonly root: Field = { path: [], name: undefined, rule: undefined, spelling: "", children: new Map() };
  /** Of the cells of a table's header, which name columns and not people. */
  readonly header: Field = { ...this.root, isHeader: true };
  readonly #rules: Rules;
  #parents: Field[] = [];

  constructor(rules: Rules) {
    this.#rules = rules;
  }

  named(parent: Field, name: string): Field {
    return this.child(parent, name, 0, name.length);
  }

  /** The field below `parent` whose name is spelt from `start` to `end`. */
  child(parent: Field, text: string, start: number, end: number, decode?: (spelling: string) => string): Field {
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
    const field: Field = { path, name, rule, spelling, children: new Map() };
    if (this.#parents.length >= MAX_CACHED) this.#forget();
    this.#parents.push(parent);
    parent.children.set(hash, field);
    return field;
  }

  #forget(): void {
    for (const parent of this.#parents) parent.children.clear();
    this.#parents = [];
  }
}

/** A copy, because a slice would keep its whole window in memory. */
function detached(slice: string): string {
  return [slice.slice(0, 1), slice.slice(1)].join("");
}

function spells(text: string, start: number, word: string): boolean {
  for (let at = 0; at < word.length; at++) if (text.charCodeAt(start + at) !== word.charCodeAt(at)) return false;
  return true;
}
