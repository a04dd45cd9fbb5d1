import { codeAt } from "../../../text/match-at.ts";
import { CUE, common, cue, given, MODEL_TRAITS, proper, surname } from "./lexicon.ts";
import { WEIGHT_BITS } from "./model.ts";
import { GAP, LONGEST_RUN, type Passage } from "./passage.ts";

/** Each word has features of its own, then features of its link to the word before. */
export const WORD_FEATURES = 32;
export const FEATURES: number = WORD_FEATURES + 5;

const MARGIN = 2;

function slot(feature: number, a: number, b: number = 0, c: number = 0): number {
  let hash = Math.imul(feature + 1, 0x9e3779b1) ^ a;
  hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) ^ b;
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35) ^ c;
  return Math.imul(hash ^ (hash >>> 16), 0x27d4eb2f) >>> (32 - WEIGHT_BITS);
}

/** Sorts words into a few classes, so that pairs and triples of them are seen often enough to learn from. */
function classOf(traits: number): number {
  if (proper(traits) >= 2) return given(traits) >= 2 ? 1 : 2;
  const isWord = common(traits) >= 2;
  if (given(traits) >= 2) return isWord ? 3 : 4;
  if (isWord) return surname(traits) >= 2 ? 5 : common(traits) >= 3 ? 6 : 7;
  if (given(traits) === 1) return 8;
  if (surname(traits) >= 2) return 9;
  if (proper(traits) === 1) return 10;
  return surname(traits) === 1 ? 11 : 12;
}

/** `classOf` reads only the low bits. As a table it has no rare branch, which would make V8 compile its caller again. */
const CLASS_MASK = 0x1ff;
const CLASSES = Uint8Array.from({ length: CLASS_MASK + 1 }, (_, traits) => classOf(traits));

/** Three letters from `at`, in lower case if they are ASCII. */
function letters(text: string, at: number): number {
  return ((text.charCodeAt(at) | 32) << 20) ^ ((text.charCodeAt(at + 1) | 32) << 10) ^ (text.charCodeAt(at + 2) | 32);
}

/** Turns a run of words into positions in the table of weights. Training and tagging both use it. */
export class Features {
  readonly slots: Int32Array = new Int32Array(LONGEST_RUN * FEATURES);
  readonly #traits: Int32Array = new Int32Array(LONGEST_RUN + 2 * MARGIN);
  readonly #kinds: Int32Array = new Int32Array(LONGEST_RUN + 2 * MARGIN);
  readonly #gaps: Int32Array = new Int32Array(LONGEST_RUN + 2 * MARGIN);
  readonly #hashes: Int32Array = new Int32Array(LONGEST_RUN + 2 * MARGIN);
  /** The kind of the run's last cue for an organisation or a place, or 0. */
  #bodyCue = 0;

  extract(passage: Passage, from: number, to: number): void {
    this.#describe(passage, from, to);
    for (let at = from; at < to; at++)
      this.#extractWord(at - from, to - from, passage.word(at), codeAt(passage.text, passage.ends[at] as number, 0x0a));
  }

  /** Describes the run's words, and those in the margins around it. */
  #describe(passage: Passage, from: number, to: number): void {
    this.#bodyCue = 0;
    for (let at = from - MARGIN, index = 0; at < to + MARGIN; at++, index++) {
      const traits = passage.traits(at) & MODEL_TRAITS;
      const kind = cue(traits);
      this.#traits[index] = traits;
      const wordClass = traits === 0 ? 0 : (CLASSES[traits & CLASS_MASK] as number);
      this.#kinds[index] = ((kind && given(traits) < 3 ? 16 + kind : wordClass) << 3) | passage.shape(at);
      this.#gaps[index] = passage.gap(at);
      this.#hashes[index] = passage.hash(at);
      if ((kind === CUE.organisation || kind === CUE.place) && at >= from && at < to) this.#bodyCue = kind;
    }
  }

  /** `position` counts from the start of the run, which has `size` words. `next` is the code unit after the word. */
  #extractWord(position: number, size: number, word: string, next: number): void {
    const { slots } = this;
    const index = MARGIN + position;
    const lead = this.#gap(MARGIN);
    const trail = this.#gap(MARGIN + size);
    const opening = (this.#kind(MARGIN - 1) << 4) | lead;
    const closing = (this.#kind(MARGIN + size) << 4) | trail;
    const traits = this.#traits[index] as number;
    const shape = this.#shape(index);
    const kind = this.#kind(index);
    const gapBefore = this.#gap(index);
    const gapAfter = this.#gap(index + 1);
    const before = (this.#kind(index - 1) << 4) | gapBefore;
    const after = (this.#kind(index + 1) << 4) | gapAfter;
    const left = gapBefore <= GAP.abbreviation ? before : gapBefore;
    const right = gapAfter <= GAP.abbreviation ? after : gapAfter;
    const place = (Math.min(position, 3) << 2) | Math.min(size - position - 1, 3);
    let out = position * FEATURES;
    slots[out++] = slot(0, shape);
    slots[out++] = slot(1, this.#hash(index));
    slots[out++] = slot(2, this.#hash(index), shape);
    slots[out++] = slot(3, traits, shape);
    slots[out++] = slot(4, kind);
    slots[out++] = slot(5, given(traits), common(traits));
    slots[out++] = slot(6, surname(traits), common(traits));
    slots[out++] = slot(7, traits >> 7, shape);
    slots[out++] = slot(8, word.length >= 3 ? letters(word, word.length - 3) : 0);
    slots[out++] = slot(9, word.length >= 3 ? letters(word, 0) : 0);
    slots[out++] = slot(10, Math.min(word.length, 10), shape);
    slots[out++] = slot(11, this.#hash(index - 1), gapBefore);
    slots[out++] = slot(12, this.#hash(index + 1), gapAfter);
    slots[out++] = slot(13, before, shape);
    slots[out++] = slot(14, after, shape);
    slots[out++] = slot(15, left, kind);
    slots[out++] = slot(16, right, kind);
    slots[out++] = slot(17, gapBefore, gapAfter, kind);
    slots[out++] = slot(18, gapBefore === GAP.line ? 0 : this.#kind(index - 2), this.#gap(index - 1), left);
    slots[out++] = slot(19, gapAfter === GAP.line ? 0 : this.#kind(index + 2), this.#gap(index + 2), right);
    slots[out++] = slot(20, place, kind);
    slots[out++] = slot(21, this.#bodyCue, place & 3);
    slots[out++] = slot(22, opening);
    slots[out++] = slot(23, closing);
    slots[out++] = slot(24, this.#hash(MARGIN - 1), lead);
    slots[out++] = slot(25, this.#hash(MARGIN + size), trail);
    slots[out++] = slot(26, this.#hash(MARGIN - 1), this.#hash(MARGIN - 2));
    slots[out++] = slot(27, this.#hash(MARGIN + size), this.#hash(MARGIN + size + 1));
    slots[out++] = slot(28, lead === GAP.line ? 0 : this.#hash(MARGIN - 2));
    slots[out++] = slot(29, next, shape);
    slots[out++] = slot(30, gapAfter <= GAP.abbreviation ? (this.#traits[index + 1] as number) : -1, shape);
    slots[out++] = slot(31, gapBefore <= GAP.abbreviation ? (this.#traits[index - 1] as number) : -1, shape);
    slots[out++] = slot(32, gapBefore);
    slots[out++] = slot(33, gapBefore, shape, this.#shape(index - 1));
    slots[out++] = slot(34, kind, this.#shape(index - 1));
    slots[out++] = slot(35, before, shape);
    slots[out++] = slot(36, before, kind);
  }

  #kind(index: number): number {
    return this.#kinds[index] as number;
  }

  #shape(index: number): number {
    return this.#kind(index) & 7;
  }

  #hash(index: number): number {
    return this.#hashes[index] as number;
  }

  #gap(index: number): number {
    return this.#gaps[index] as number;
  }
}
