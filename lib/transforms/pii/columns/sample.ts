// What can be measured of a column's first values. Shares are of distinct values, so that no frequent one decides.
import { findAddresses } from "../built-in/addresses/index.ts";
import { findPatterns } from "../built-in/patterns/index.ts";
import type { Finding } from "../detector.ts";
import { isPlaceholder } from "../field-names/evidence.ts";
import type { Likeness } from "./likeness.ts";
import { LONGEST_SAMPLED, SAMPLE_SIZE } from "./verdict.ts";

/** Fewer values say nothing without the column's name. */
const ENOUGH = 8;

export class Sample {
  readonly isFew: boolean;
  readonly values: readonly string[];
  readonly #likeness: ((value: string) => Likeness) | undefined;
  #likenesses: readonly Likeness[] | undefined;

  constructor(first: readonly string[], likeness: ((value: string) => Likeness) | undefined) {
    const values = first.slice(0, SAMPLE_SIZE).map((value) => value.slice(0, LONGEST_SAMPLED).trim());
    const filled = values.filter((value) => !isPlaceholder(value));
    this.isFew = filled.length < ENOUGH;
    this.values = [...new Set(filled)];
    this.#likeness = likeness;
  }

  get isVaried(): boolean {
    return this.values.length >= ENOUGH;
  }

  share(test: RegExp | ((value: string) => boolean)): number {
    const passing = this.values.filter((value) => (test instanceof RegExp ? test.test(value) : test(value)));
    return passing.length / this.values.length;
  }

  shareLike(...kinds: Likeness[]): number {
    this.#likenesses ??= this.values.map((value) => this.#likeness?.(value) ?? "unsure");
    return this.#likenesses.filter((likeness) => kinds.includes(likeness)).length / this.values.length;
  }

  /** The type that the built-in rules find in most values, as the whole of each. Names are left to `shareLike`. */
  commonType(wants: (type: string) => boolean, threshold: number): string | undefined {
    const text = this.values.join("\t\n");
    const findings: Finding[] = [];
    findPatterns(text, wants, findings);
    if (wants("ADDRESS")) findAddresses(text, wants, findings);
    const values = new Set(this.values);
    const found = new Map<string, Set<string>>();
    for (const { type, start, end, score } of findings) {
      const value = text.slice(start, end);
      if (score >= threshold && wants(type) && values.has(value))
        found.set(type, (found.get(type) ?? new Set<string>()).add(value));
    }
    return [...found].find(([, { size }]) => size >= 0.6 * values.size)?.[0];
  }
}
