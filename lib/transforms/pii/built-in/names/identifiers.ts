import { charAt } from "../../../text/match-at.ts";
import { SHAPE, type Words } from "./words.ts";

function charBefore({ text, starts }: Words, at: number): string {
  const start = starts[at] as number;
  return start > 0 ? text.charAt(start - 1) : " ";
}

/** Whether one character is all that parts a word from the one before. */
function touchesPrevious(words: Words, at: number): boolean {
  return at > 0 && at < words.count && words.starts[at] === (words.ends[at - 1] as number) + 1;
}

/** Whether a word and the one before are both capitalised, with only `char` between them. */
function isCapitalisedPair(words: Words, at: number, char: string): boolean {
  if (!touchesPrevious(words, at) || charBefore(words, at) !== char) return false;
  return words.shapes[at] === SHAPE.title && words.shapes[at - 1] === SHAPE.title;
}

/** Whether a word is part of a path, a host, an email address, a handle, a key or a call. */
export function isInIdentifier(words: Words, at: number): boolean {
  const before = charBefore(words, at);
  const after = charAt(words.text, words.ends[at] as number);
  if (before === "#" || before === "$" || before === "\\" || after === "=" || after === "\\") return true;
  // "@Ann Lee", "Ann Lee@Sales" and "Ann/Tom" are people.
  if (before === "@") return touchesPrevious(words, at) || !isCapitalisedPair(words, at + 1, " ");
  if (after === "@") return !isCapitalisedPair(words, at, " ");
  if (before === "/") return !isCapitalisedPair(words, at, "/") || charBefore(words, at - 1) === "/";
  const touchesNext = touchesPrevious(words, at + 1);
  if (words.shapes[at] !== SHAPE.lower) return after === "/" && touchesNext && words.shapes[at + 1] === SHAPE.code;
  if (after === "/" || after === "(" || after === "[") return true;
  return (after === "." && touchesNext) || (before === "." && touchesPrevious(words, at));
}
