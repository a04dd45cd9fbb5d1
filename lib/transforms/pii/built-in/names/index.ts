import type { Finding } from "../../detector.ts";
import type { Finder } from "../part.ts";
import { findChineseNames } from "./chinese.ts";
import { common, given, surname } from "./lexicon.ts";
import { COUNTRY } from "./lookalikes.ts";
import { decodeModel, type Model } from "./model.ts";
import { Tagger } from "./tagger.ts";
import { TRAINED_MODEL } from "./trained.ts";
import { Words } from "./words.ts";

let model: Model | undefined;
let tagger: Tagger | undefined;

function loadModel(): Model {
  model ??= decodeModel(TRAINED_MODEL);
  return model;
}

/** Finds people's names. docs/pii.md describes how. */
export const findNames: Finder = (text, wants, findings) => {
  if (!wants("NAME")) return;
  tagger ??= new Tagger(loadModel());
  const found: Finding[] = [];
  tagger.find(text, found);
  for (const finding of found) if (!namesAThing(text, finding)) findings.push(finding);
  findChineseNames(text, findings);
};

/** The tagger trusts the key `"name"`, which products and places have too. */
function namesAThing(text: string, { start, end }: Finding): boolean {
  if (!/"name": ?"$/i.test(text.slice(Math.max(0, start - 9), start))) return false;
  const value = /^[^"]*(?=")/.exec(text.slice(start, end + 64))?.[0];
  return value !== undefined && isOrdinaryPhrase(value);
}

/** What the lexicon knows of each word. */
export function traitsOf(text: string): number[] {
  const { lexicon } = loadModel();
  const { hashes, count } = new Words(text);
  return Array.from(hashes.subarray(0, count), (hash) => lexicon.get(hash));
}

/** Whether it is a country, or several words that begin with an English one and hold no given name or mere surname. */
export function isOrdinaryPhrase(text: string): boolean {
  if (COUNTRY.test(text)) return true;
  const words = traitsOf(text);
  const first = words[0] ?? 0;
  // Many English words are somebody's rare given name, which counts for nothing after one that is nobody's.
  const opensLikeNoName = given(first) === 0 && surname(first) === 0;
  const isGiven = (traits: number): boolean => given(traits) > (opensLikeNoName && common(traits) > 0 ? 1 : 0);
  const isName = (traits: number): boolean => isGiven(traits) || (surname(traits) > 0 && common(traits) === 0);
  return words.length > 1 && common(first) > 0 && !words.some(isName);
}
