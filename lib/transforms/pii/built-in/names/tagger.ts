import { type Finding, VALUE_GAP } from "../../detector.ts";
import { Chain, sigmoid } from "./chain.ts";
import { Features } from "./features.ts";
import { withForeignScores } from "./foreign.ts";
import { CUE, common, cue, given, proper } from "./lexicon.ts";
import { logWordingTest, withoutLookalikes } from "./lookalikes.ts";
import { findMarkedNames } from "./marked-names.ts";
import type { Model } from "./model.ts";
import { GAP, type Name, Passage, type Scored } from "./passage.ts";
import { SHAPE, WordSpace } from "./words.ts";

// All in log odds.
/** A missed name costs more than a word redacted in vain. */
const CAUTION = 0.5;
const CONFIDENT = 1.5;
const REPEAT_BONUS = 2.5;
/** Weaker words are not reported, whatever the threshold. */
const FLOOR = -1;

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
    for (const words of byValue(passage, withForeignScores(passage, this.#score(passage)))) {
      favourRepeats(passage, words);
      for (const { from, to, score } of withoutLookalikes(passage, joined(passage, words))) {
        const [start, end] = [passage.starts[from] as number, passage.ends[to - 1] as number];
        findings.push({ type: "NAME", start, end, score });
      }
    }
    findMarkedNames(passage, findings);
  }

  #score(passage: Passage): Scored[] {
    const words: Scored[] = [];
    const isLogWording = logWordingTest(passage);
    for (const { from, to } of passage.runs()) {
      if ((to - from === 1 && isMonthOfDate(passage, from)) || isLogWording(from, to)) continue;
      this.#features.extract(passage, from, to);
      this.#chain.solve(this.#model.weights, this.#features.slots, to - from);
      for (let at = from; at < to; at++) {
        const logOdds = (this.#chain.logOdds[at - from] as number) + CAUTION;
        if (logOdds + REPEAT_BONUS >= FLOOR) words.push({ at, logOdds });
      }
    }
    return words;
  }
}

/** Groups the words by the value that they are in, since one value is no evidence about another. */
function byValue({ text, starts }: Passage, words: readonly Scored[]): Scored[][] {
  const groups: Scored[][] = [];
  let valueEnd = -1;
  for (const word of words) {
    const start = starts[word.at] as number;
    if (start > valueEnd) {
      valueEnd = text.indexOf(VALUE_GAP, start);
      if (valueEnd < 0) valueEnd = text.length;
      groups.push([]);
    }
    groups.at(-1)?.push(word);
  }
  return groups;
}

/** Each line of a syslog starts with one, and scoring it would take a good part of the time. */
function isMonthOfDate(passage: Passage, at: number): boolean {
  const end = passage.ends[at] as number;
  return cue(passage.traits(at)) === CUE.calendar && /^ {1,2}\d\d? \d\d:/.test(passage.text.slice(end, end + 8));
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

/** Joins adjacent words into one name, unless one counts by default and the other does not. */
function joined(passage: Passage, words: Scored[]): Name[] {
  const names: Name[] = [];
  for (const { at, logOdds } of words) {
    if (logOdds < FLOOR) continue;
    const score = sigmoid(logOdds);
    const last = names.at(-1);
    if (last?.to === at && passage.gap(at) <= GAP.abbreviation && score >= 0.5 === last.score >= 0.5) {
      last.to++;
      last.score = Math.max(last.score, score);
    } else names.push({ from: at, to: at + 1, score });
  }
  return names;
}
