import { FEATURES, WORD_FEATURES } from "./features.ts";
import { LONGEST_RUN } from "./passage.ts";

export function sigmoid(logOdds: number): number {
  return 1 / (1 + Math.exp(-logOdds));
}

function softplus(value: number): number {
  return value > 30 ? value : Math.log1p(Math.exp(value));
}

/** What a neighbour with these log odds adds to a word's, over a link of this strength. */
function influence(logOdds: number, link: number): number {
  return softplus(logOdds + link) - softplus(logOdds);
}

function sum(weights: Float32Array, slots: Int32Array, from: number, to: number): number {
  let total = 0;
  for (let at = from; at < to; at++) total += weights[slots[at] as number] as number;
  return total;
}

/** A conditional random field over a run of words, each of which is part of a name or not. */
export class Chain {
  /** For each word, the log odds that it is part of a name. */
  readonly logOdds: Float64Array = new Float64Array(LONGEST_RUN);
  /** The same from the words up to it alone. */
  readonly forward: Float64Array = new Float64Array(LONGEST_RUN);
  /** The reward if both a word and the one before are. */
  readonly links: Float64Array = new Float64Array(LONGEST_RUN);
  readonly #own: Float64Array = new Float64Array(LONGEST_RUN);

  solve(weights: Float32Array, slots: Int32Array, size: number): void {
    for (let at = 0; at < size; at++) {
      const first = at * FEATURES;
      const own = sum(weights, slots, first, first + WORD_FEATURES);
      const link = at === 0 ? 0 : sum(weights, slots, first + WORD_FEATURES, first + FEATURES);
      this.#own[at] = own;
      this.links[at] = link;
      this.forward[at] = at === 0 ? own : own + influence(this.forward[at - 1] as number, link);
    }
    for (let at = size - 1, backward = 0; at >= 0; at--) {
      this.logOdds[at] = (this.forward[at] as number) + backward;
      if (at > 0) backward = influence((this.#own[at] as number) + backward, this.links[at] as number);
    }
  }
}
