import type { Finder } from "../part.ts";

const TITLED = /(?<=\b(?:Mrs?|Ms|Dr)\.? )\p{Lu}\p{Ll}{1,30}(?: \p{Lu}\p{Ll}{1,30})?/gu;

/** Finds people's names. */
export const findNames: Finder = (text, wants, findings) => {
  if (!wants("NAME")) return;
  for (const { 0: name, index } of text.matchAll(TITLED)) {
    findings.push({ type: "NAME", start: index, end: index + name.length, score: 0.9 });
  }
};
