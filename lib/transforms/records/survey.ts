// Only a table says its columns at the start. For JSON, and after `map`, they are found by reading ahead.
import { MAX_COLUMNS, tooManyColumns, unknownColumn, unreadable } from "./errors.ts";
import { membersOf } from "./json-text.ts";
import { fold } from "./names.ts";
import type { CheckedOptions } from "./options.ts";
import type { KeptRow } from "./refine.ts";
import type { Row, Source } from "./source.ts";

/** The names in `select` and `drop` that no column has had yet. */
export class WantedNames {
  readonly #missing = new Map<string, readonly [option: string, name: string]>();
  readonly #seen = new Set<string>();

  constructor({ select = [], drop = [] }: CheckedOptions) {
    for (const name of select) this.#missing.set(fold(name), ["select", name]);
    for (const name of drop) this.#missing.set(fold(name), ["drop", name]);
  }

  get areFound(): boolean {
    return this.#missing.size === 0;
  }

  see(names: readonly string[]): void {
    for (const name of names) {
      if (this.#seen.has(name)) continue;
      this.#missing.delete(fold(name));
      if (this.#seen.size < 10_000 && name.length < 256) this.#seen.add(structuredClone(name));
    }
  }

  assertFound(): void {
    for (const [option, name] of this.#missing.values()) throw unknownColumn(option, name, this.#seen);
  }
}

/**
 * Reads until every wanted name is found, so that a misspelt `drop` fails before any output.
 * With `needsHeader` it reads to the end, and returns the names in the records that are kept.
 */
export async function survey(
  source: Source,
  refine: (rows: Row[]) => Promise<KeptRow[]>,
  options: CheckedOptions,
  needsHeader: boolean,
): Promise<string[]> {
  const wanted = new WantedNames(options);
  wanted.see(source.table?.columns.map(({ key }) => key) ?? []);
  const header = new Set<string>();
  let headerLength = 0;
  let hasRecords = false;
  for await (const rows of source.batches) {
    if (!wanted.areFound) for (const { parsed = {} } of rows) wanted.see(Object.keys(parsed));
    const kept = needsHeader || (options.map && !wanted.areFound) ? await refine(rows) : [];
    hasRecords ||= (options.map ? kept : rows).length > 0;
    for (const { mapped, parsed = {}, raw } of kept) {
      if (!mapped && Object.keys(parsed).every((name) => header.has(name))) continue;
      const names = (mapped ?? membersOf(raw)).map(([name]) => name);
      wanted.see(names);
      for (const name of needsHeader ? names : []) {
        if (header.has(name)) continue;
        // A copy, because a slice would keep its whole block in memory.
        if (header.add(structuredClone(name)).size > MAX_COLUMNS) throw tooManyColumns();
        headerLength += name.length;
      }
      if (headerLength > options.maxRecordLength)
        throw unreadable(
          `The header would have over ${options.maxRecordLength} characters, the limit (maxRecordLength).`,
        );
    }
    if (wanted.areFound && !needsHeader) break;
  }
  if (hasRecords) wanted.assertFound();
  return [...header];
}
