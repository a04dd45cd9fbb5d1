// Finds street addresses by adding up points of evidence. anchors.ts finds the numbers that are worth a look.
// streets.ts reads a street beside such a number, lead-in.ts what comes before it, and locality.ts the town, postcode
// and country after it. fixed-forms.ts has the addresses with no street, and corners.ts those with no number.

import { isDigit } from "../../characters.ts";
import { codeUnitsOf } from "../code-units.ts";
import type { Finder } from "../part.ts";
import {
  BESIDE_NUMBER,
  corners,
  isWorthReading,
  type NumberSearch,
  namedStreets,
  streetsWithoutNumber,
} from "./anchors.ts";
import { cornerEnd, crossStreet } from "./corners.ts";
import { fixedForm, type Span } from "./fixed-forms.ts";
import { cueBefore, fillsLine, leadIn, standsAlone } from "./lead-in.ts";
import { localityAfter, mayBePostal } from "./locality.ts";
import { isHouseNumber, type Street, SURE, streetAfter, streetBefore } from "./streets.ts";
import { isWordAt, type Word, wordAfter, wordBefore } from "./words.ts";

const SCORE = 0.85;

function addressAround(text: string, street: Street | undefined): Span | undefined {
  if (!street) return undefined;
  const lead = leadIn(text, street.start);
  const cue = cueBefore(text, lead.start);
  // Lower-case words beside a number are everywhere, so they need a cue or a unit before them.
  if (street.evidence === 0 && cue + lead.evidence === 0) return undefined;
  const isOwnLine = fillsLine(text, lead.start, street.end);
  const missing = SURE - street.evidence - lead.evidence - cue - Number(isOwnLine);
  if (missing > 1 && !mayBePostal(text, street.end)) return undefined;
  const cross = crossStreet(text, street.end);
  const locality = localityAfter(text, cross?.marked && street.evidence > 1 ? cross.end : street.end, street.lowerCase);
  const block = locality.evidence > 0 && isOwnLine ? 1 : 0;
  const evidence = street.evidence + lead.evidence + cue + locality.evidence + block;
  return evidence >= SURE ? { start: lead.start, end: locality.end } : undefined;
}

function addressAt(text: string, number: Word): Span | undefined {
  const previous = wordBefore(text, number.start);
  const fixed = previous && fixedForm(text, previous, number);
  if (fixed || !isHouseNumber(number) || !standsAlone(text, number.start)) return fixed;
  const before = streetBefore(text, number, previous);
  const after = streetAfter(text, number);
  return (after?.evidence ?? 0) > (before?.evidence ?? 0)
    ? (addressAround(text, after) ?? addressAround(text, before))
    : (addressAround(text, before) ?? addressAround(text, after));
}

function isLetterAt(text: string, at: number): boolean {
  return isWordAt(text, at) && !isDigit(text.charCodeAt(at));
}

function numbered(text: string): Span[] {
  const spans: Span[] = [];
  const search: NumberSearch = { text, codes: codeUnitsOf(text), kinds: new Map() };
  let lastNumber = -1;
  let skipped = -1;
  for (BESIDE_NUMBER.lastIndex = 0; BESIDE_NUMBER.test(text); ) {
    const space = BESIDE_NUMBER.lastIndex - 1;
    // The space after a number needs no second look: it has the same words near it as the space before.
    if (space === skipped) continue;
    if (!isWorthReading(search, space)) {
      for (skipped = space + 1; isDigit(search.codes[skipped] as number); ) skipped++;
      continue;
    }
    const after = isLetterAt(text, space + 1) ? undefined : wordAfter(text, space);
    for (const word of [wordBefore(text, space), after]) {
      if (!word?.numeric || word.start <= lastNumber) continue;
      lastNumber = word.start;
      if (word.start > space && isLetterAt(text, word.end + 1)) skipped = word.end;
      const address = addressAt(text, word);
      if (address) spans.push(address);
    }
  }
  return spans;
}

function* unnumbered(text: string): Iterable<Span> {
  for (const { 0: anchor, 1: lead = "", index } of corners(text)) {
    const streets = index + anchor.length;
    const end = cornerEnd(text, streets);
    if (end) yield { start: streets - lead.length, end: localityAfter(text, end, false).end };
  }
  for (const { 0: mark, 1: street = "", index } of streetsWithoutNumber(text)) {
    const end = index + mark.length;
    if (/^\p{Lu}/u.test(street)) yield { start: end - street.length, end: localityAfter(text, end, false).end };
  }
  for (const { 0: suffix, 1: name = "", index } of namedStreets(text)) {
    const end = index + suffix.length;
    const cross = crossStreet(text, end);
    yield { start: end - name.length, end: localityAfter(text, cross?.marked ? cross.end : end, false).end };
  }
}

/** Finds street addresses with their unit, town and country, and postcodes that stand alone. */
export const findAddresses: Finder = (text, wants, findings): void => {
  if (!wants("ADDRESS")) return;
  for (const span of [...numbered(text), ...unnumbered(text)]) {
    findings.push({ type: "ADDRESS", ...span, score: SCORE });
  }
};
