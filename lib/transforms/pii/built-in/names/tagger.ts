import type { Finding } from "../../detector.ts";
import { Chain, sigmoid } from "./chain.ts";
import { Features } from "./features.ts";
import { common, cue, given, proper } from "./lexicon.ts";
import type { Model } from "./model.ts";
import { GAP, Passage } from "./passage.ts";
import { SHAPE, WordSpace } from "./words.ts";

// All in log odds.
/** A missed name costs more than a word redacted in vain. */
const CAUTION = 0.5;
const CONFIDENT = 1.5;
const REPEAT_BONUS = 2.5;
/** Weaker words are not reported, whatever the threshold. */
const FLOOR = -1;

interface Scored {
  at: number;
  logOdds: number;
}

export class Tagger {
  readonly #model: Model;
  readonly #features: Features = new Features();
  readonly #chain: Chain = new Chain();
  readonly #space: WordSpace = new WordSpace();

  constructor(model: Model) {
    this.#model = model;
  }

  find(text: string, findings: Finding[]): void {
    const passage = new Passage(text, this.#model.lexicon, this.#space);
    const words = this.#score(passage);
    favourRepeats(passage, words);
    report(passage, words, findings);
  }

  #score(passage: Passage): Scored[] {
    const words: Scored[] = [];
    passage.forEachRun((from, to) => {
      this.#features.extract(passage, from, to);
      this.#chain.solve(this.#model.weights, this.#features.slots, to - from);
      for (let at = from; at < to; at++) {
        const logOdds = (this.#chain.logOdds[at - from] as number) + CAUTION;
        if (logOdds + REPEAT_BONUS >= FLOOR) words.push({ at, logOdds });
      }
    });
    return words;
  }
}

/** A word that is clearly a name in one place is probably one elsewhere in the text. */
function favourRepeats(passage: Passage, words: Scored[]): void {
  const names = new Set<number>();
  for (const { at, logOdds } of words) {
    // A mistaken variable or acronym would otherwise spread through a whole log.
    const looksLikeName = passage.shape(at) === SHAPE.title || given(passage.traits(at)) >= 2;
    if (logOdds >= CONFIDENT && looksLikeName) names.add(passage.hash(at));
  }
  for (const word of words) {
    if (!names.has(passage.hash(word.at))) continue;
    const traits = passage.traits(word.at);
    const isOrdinary = passage.shape(word.at) === SHAPE.lower && common(traits) > 1;
    if (!isOrdinary && cue(traits) === 0 && proper(traits) < 2) word.logOdds += REPEAT_BONUS;
  }
}

/** Joins adjacent words into one finding, unless one counts by default and the other does not. */
function report(passage: Passage, words: Scored[], findings: Finding[]): void {
  let last: Finding | undefined;
  let lastAt = -1;
  for (const { at, logOdds } of words) {
    if (logOdds < FLOOR) continue;
    const score = sigmoid(logOdds);
    const end = passage.ends[at] as number;
    if (last && lastAt === at - 1 && passage.gap(at) <= GAP.abbreviation && score >= 0.5 === last.score >= 0.5) {
      last.end = end;
      last.score = Math.max(last.score, score);
    } else {
      last = { type: "NAME", start: passage.starts[at] as number, end, score };
      findings.push(last);
    }
    lastAt = at;
  }
}
