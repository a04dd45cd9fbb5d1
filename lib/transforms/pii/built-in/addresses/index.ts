import type { Finder } from "../part.ts";
import { cornerEnd, crossStreet } from "./corners.ts";
import { fixedForm, type Span } from "./fixed-forms.ts";
import { cueBefore, leadIn, standsAlone } from "./lead-in.ts";
import { localityAfter } from "./locality.ts";
import { isHouseNumber, type Street, SURE, streetAfter, streetBefore } from "./streets.ts";
import { isDigit, type Word, wordAfter, wordBefore } from "./words.ts";

const SCORE = 0.85;

/** A space between a word and a number, in either order, or the one in `corner of`. */
const ANCHOR =
  /[ \u00a0](?:(?=#?\d)(?<=[A-Za-z\u00aa-\u052f][.,:]? {0,4}.|[A-Za-z]\d\d?.)|(?<=\d[A-Za-z]?,?.)(?=[A-Za-z\u00c0-\u052f]|\d{1,3}[snrtSNRT])|(?=[oO][fF] )(?<=[cC]orner |CORNER |[iI]ntersection |[jJ]unction ))/g;

function addressAround(text: string, street: Street | undefined): (Span & { evidence: number }) | undefined {
  if (!street) return undefined;
  const lead = leadIn(text, street.start);
  const cue = cueBefore(text, lead.start);
  // Lower-case words beside a number are everywhere, so they are followed up only when announced.
  if (street.evidence === 0 && cue + lead.evidence === 0) return undefined;
  const cross = crossStreet(text, street.end);
  const locality = localityAfter(text, cross?.marked && street.evidence > 1 ? cross.end : street.end, street.lowerCase);
  const evidence = street.evidence + lead.evidence + cue + locality.evidence;
  return evidence >= SURE ? { start: lead.start, end: locality.end, evidence } : undefined;
}

function addressAt(text: string, number: Word): Span | undefined {
  const fixed = fixedForm(text, number);
  if (fixed || !isHouseNumber(number) || !standsAlone(text, number.start)) return fixed;
  const [before, after] = [streetBefore(text, number), streetAfter(text, number)];
  const [likelier, other] = (after?.evidence ?? 0) > (before?.evidence ?? 0) ? [after, before] : [before, after];
  return addressAround(text, likelier) ?? addressAround(text, other);
}

function cornerAt(text: string, space: number): Span | undefined {
  const end = cornerEnd(text, space + " of ".length);
  const start = wordBefore(text, space)?.start;
  return end && start !== undefined ? { start, end: localityAfter(text, end, false).end } : undefined;
}

/** Street addresses with all that belongs to them, and postcodes. */
export const findAddresses: Finder = (text, wants, findings): void => {
  if (!wants("ADDRESS")) return;
  let lastNumber = -1;
  for (const { index } of text.matchAll(ANCHOR)) {
    const spans: (Span | undefined)[] = [];
    for (const word of [wordBefore(text, index), wordAfter(text, index)]) {
      if (!word?.numeric || word.start <= lastNumber) continue;
      lastNumber = word.start;
      spans.push(addressAt(text, word));
    }
    if (text.slice(index, index + 4).toLowerCase() === " of " && !isDigit(text.charCodeAt(index - 1)))
      spans.push(cornerAt(text, index));
    for (const span of spans)
      if (span) findings.push({ type: "ADDRESS", start: span.start, end: span.end, score: SCORE });
  }
};
