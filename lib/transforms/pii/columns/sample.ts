// What can be measured of a column's first values. Shares are of distinct values, so that no frequent one decides.
import { findAddresses } from "../built-in/addresses/index.ts";
import { findPatterns } from "../built-in/patterns/index.ts";
import type { Finding } from "../detector.ts";
import { isPlaceholder } from "../field-names/evidence.ts";
import type { Likeness } from "./likeness.ts";
import { LONGEST_SAMPLED, SAMPLE_SIZE } from "./verdict.ts";

/** Fewer values say nothing without the column's name. */
const ENOUGH = 8;

export interface Commonest {
  type: string;
  share: number;
}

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

  /** The type that the built-in rules find as the whole of the most values. Names are left to `shareLike`. */
  commonest(wants: (type: string) => boolean, threshold: number, label: string = ""): Commonest | undefined {
    const text = this.values.map((value) => label + value).join("\t\n");
    const findings: Finding[] = [];
    findPatterns(text, wants, findings);
    if (!label && wants("ADDRESS")) findAddresses(text, wants, findings);
    const values = new Set(this.values);
    const found = new Map<string, Set<string>>();
    for (const { type, start, end, score } of findings) {
      const value = text.slice(start, end);
      if (score >= threshold && wants(type) && values.has(value))
        found.set(type, (found.get(type) ?? new Set<string>()).add(value));
    }
    return [...found]
      .map(([type, { size }]) => ({ type, share: size / values.size }))
      .sort((a, b) => b.share - a.share)[0];
  }
}
