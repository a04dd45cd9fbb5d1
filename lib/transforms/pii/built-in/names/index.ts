import type { Finder } from "../part.ts";
import { decodeModel } from "./model.ts";
import { Tagger } from "./tagger.ts";
import { TRAINED_MODEL } from "./trained.ts";

let tagger: Tagger | undefined;

/** Finds people's names. docs/name-model.md describes how. */
export const findNames: Finder = (text, wants, findings) => {
  if (!wants("NAME")) return;
  tagger ??= new Tagger(decodeModel(TRAINED_MODEL));
  tagger.find(text, findings);
};
