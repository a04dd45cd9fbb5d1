import type { Finder } from "../part.ts";

const STREET = /\b\d{1,5} (?:[A-Z][a-z]{1,20} ){1,3}(?:Street|Road|Avenue|Lane|Drive)\b/g;

export const findAddresses: Finder = (text, wants, findings): void => {
  if (!wants("ADDRESS")) return;
  for (const { 0: found, index } of text.matchAll(STREET)) {
    findings.push({ type: "ADDRESS", start: index, end: index + found.length, score: 0.9 });
  }
};
