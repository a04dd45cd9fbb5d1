/** Runs a sticky or global pattern from `start`. */
export function matchAt(pattern: RegExp, text: string, start: number): RegExpExecArray | null {
  pattern.lastIndex = start;
  return pattern.exec(text);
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
