// Reads a text at one place, and searches it, in the ways that are quickest in V8.

/** Runs a sticky or global pattern from `start`. */
export function matchAt(pattern: RegExp, text: string, start: number): RegExpExecArray | null {
  pattern.lastIndex = start;
  return pattern.exec(text);
}

/** V8 looks for a string of up to this length by its first character, which is quickest if that is a rare one. */
const LONGEST_SIGN = 6;

/** Whether the text has the start of one of these signs. That test is several times quicker than a pattern. */
export function hasAnySign(text: string, signs: readonly string[]): boolean {
  return signs.some((sign) => text.includes(sign.slice(0, LONGEST_SIGN)));
}

/** Runs a global pattern only if the text has a sign of it. */
export function matchesIfAny(text: string, signs: readonly string[], pattern: RegExp): Iterable<RegExpExecArray> {
  return hasAnySign(text, signs) ? text.matchAll(pattern) : [];
}

/**
 * The first place from `start` that has `char` and at which a sticky pattern matches, or -1. Unless the character is
 * very common, this is several times quicker than a global pattern, which is tried at every place.
 */
export function searchAtChar(pattern: RegExp, char: string, text: string, start: number): number {
  for (let at = text.indexOf(char, start); at >= 0; at = text.indexOf(char, at + 1)) {
    pattern.lastIndex = at;
    if (pattern.test(text)) return at;
  }
  return -1;
}

/** A code unit, or `outside`. V8 discards a function's optimized code when `charCodeAt` reads outside. */
export function codeAt(text: string, at: number, outside: number = 0): number {
  return at >= 0 && at < text.length ? text.charCodeAt(at) : outside;
}

/** Like `codeAt`, but a character. It is empty outside the text. */
export function charAt(text: string, at: number): string {
  return at >= 0 && at < text.length ? text.charAt(at) : "";
}
