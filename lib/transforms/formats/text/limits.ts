import { MAX_DEPTH, unreadable } from "../../model/errors.ts";

/** In UTF-16 code units of the text as it is stored. */
export interface WindowSizes {
  /** How much new text a plan gets in one call. */
  step: number;
  /** How much it sees before that. */
  context: number;
  /** How much it sees after that: a match up to this long is seen whole, wherever it lies. */
  lookahead: number;
  /** A value up to this long is handed over whole, and a longer one in parts. */
  wholeValue: number;
}

export const WINDOW_SIZES: WindowSizes = { step: 120 * 1024, context: 1024, lookahead: 4096, wholeValue: 256 * 1024 };

export const MAX_MATCH_LENGTH: number = 1024 * 1024;

export function beyondLimit(what: string): Error {
  return unreadable(`This object cannot be searched: ${what}.`);
}

export function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) throw beyondLimit(`it is nested more than ${MAX_DEPTH} levels deep`);
}
