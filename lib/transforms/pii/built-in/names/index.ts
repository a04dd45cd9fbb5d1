import type { Finder } from "../part.ts";
import { common, given, proper } from "./lexicon.ts";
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

/** Finds people's names. docs/name-model.md describes how. */
export const findNames: Finder = (text, wants, findings) => {
  if (!wants("NAME")) return;
  tagger ??= new Tagger(loadModel());
  tagger.find(text, findings);
};

/** Whether each word is an English word, a known place or a brand, and none is a usual given name. */
export function isOrdinaryPhrase(text: string): boolean {
  const { lexicon } = loadModel();
  const { hashes, count } = new Words(text);
  return hashes.subarray(0, count).every((hash) => {
    const traits = lexicon.get(hash);
    return given(traits) < 2 && (common(traits) > 0 || proper(traits) >= 2);
  });
}
