// Column names match whatever their letter case and stray spaces.
import { MAX_COLUMNS, tooManyColumns } from "./errors.ts";
import type { Column } from "./source.ts";

const UNUSUAL = /[^!-@[-~]/;

export function fold(name: string): string {
  return UNUSUAL.test(name) ? name.trim().replace(/\s+/g, " ").normalize().toLowerCase() : name;
}

/** Finds the position of a name among `names`. The exact spelling wins, and then the first. */
export function finder(names: readonly string[]): (name: string) => number | undefined {
  const exact = new Map(names.map((name, index) => [name, index]));
  let folded: Map<string, number> | undefined;
  return (name) => {
    const index = exact.get(name);
    if (index !== undefined) return index;
    folded ??= new Map(names.map((known, at) => [fold(known), at] as const).reverse());
    return folded.get(fold(name));
  };
}

/** A repeated name becomes `name_2`, and a missing one `column_3`. */
export function columnsOf(header: readonly string[]): Column[] {
  if (header.length > MAX_COLUMNS) throw tooManyColumns();
  const labels = header.map((cell) => cell.replace(/^ +"(.*)" *$/, "$1").trim());
  const reserved = new Set(labels);
  const uses = new Map<string, number>();
  return labels.map((label, index) => {
    const base = label || `column_${index + 1}`;
    let use = uses.get(base) ?? 0;
    let key: string;
    do key = ++use === 1 ? base : `${base}_${use}`;
    while (reserved.has(key) && key !== label);
    uses.set(base, use);
    reserved.add(key);
    return { key, label };
  });
}

/** Whether `drop` names a column. It takes every spelling, and every column of a repeated name. */
export function dropper(drop: readonly string[], columns: readonly Column[]): (key: string) => boolean {
  const named = new Set(drop.map(fold));
  const repeats = columns.filter(({ label }) => named.has(fold(label))).map(({ key }) => fold(key));
  const dropped = new Set([...named, ...repeats]);
  return (key) => dropped.size > 0 && dropped.has(fold(key));
}
