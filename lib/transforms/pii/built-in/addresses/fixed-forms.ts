import { leadIn, standsAlone } from "./lead-in.ts";
import { localityAfter } from "./locality.ts";
import {
  LETTERED_POSTCODE,
  MILITARY_POST,
  MILITARY_UNIT,
  POST_BOX,
  POSTCODE,
  POSTCODE_LABEL,
  STATE_AND_ZIP,
} from "./shapes.ts";
import { endOfMatch, matchesAt, startOfCapture, type Word, wordBefore } from "./words.ts";

export interface Span {
  start: number;
  end: number;
}

const BOX_WORD = /(?:box|bag|fach|bus|boks|postale?|apartado|correos|casilla|^no)$/;
const TOWN_BEFORE = /(?<=(?<![\p{L}\p{N}])((?:\p{Lu}[\p{L}.'-]{1,24} ){0,2}\p{Lu}[\p{L}'-]{1,24}, ))/uy;

function postBox(text: string, last: Word): Span | undefined {
  let found: Span | undefined;
  let word: Word | undefined = last;
  for (let count = 0; word && count < 4; count++) {
    const end = endOfMatch(POST_BOX, text, word.start);
    if (end) found = { start: word.start, end };
    word = wordBefore(text, word.start);
  }
  return found && { start: leadIn(text, found.start).start, end: localityAfter(text, found.end, !last.capital).end };
}

function military(text: string, region: Word): Span | undefined {
  const office = wordBefore(text, region.start);
  const end = office && endOfMatch(MILITARY_POST, text, office.start);
  return office && end ? { start: startOfCapture(MILITARY_UNIT, text, office.start), end } : undefined;
}

/**
 * Matches a state and a ZIP code. One of five digits needs its town, as `ID 12345` and `OK 20000` are common in logs.
 */
function stateAndZip(text: string, state: Word, zip: Word): Span | undefined {
  const end = endOfMatch(STATE_AND_ZIP, text, state.start);
  if (!end) return undefined;
  const start = startOfCapture(TOWN_BEFORE, text, state.start);
  return zip.key.includes("-") || (start < state.start && state.key !== "id") ? { start, end } : undefined;
}

/** Post boxes, military addresses and postcodes without a street, around a number and the word before it. */
export function fixedForm(text: string, previous: Word, number: Word): Span | undefined {
  if (BOX_WORD.test(previous.key)) {
    const box = postBox(text, previous);
    if (box) return box;
  }
  if (/^a[aep]$/.test(previous.key)) return military(text, previous);
  const lettered = endOfMatch(LETTERED_POSTCODE, text, previous.start);
  if (lettered && standsAlone(text, previous.start)) return { start: previous.start, end: lettered };
  for (const { start } of [previous, number]) {
    const end = matchesAt(POSTCODE_LABEL, text, start) && endOfMatch(POSTCODE, text, start);
    if (end) return { start, end };
  }
  return previous.key.length === 2 ? stateAndZip(text, previous, number) : undefined;
}
