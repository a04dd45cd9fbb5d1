/** Scripts that are written without spaces, as the inside of a character class. */
export const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}`;

export const UUID = String.raw`[\da-fA-F]{8}(?:-[\da-fA-F]{4}){3}-[\da-fA-F]{12}`;

export function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

/** A code unit, or `outside`. V8 discards a function's optimized code when `charCodeAt` reads outside. */
export function codeAt(text: string, at: number, outside: number = 0): number {
  return at >= 0 && at < text.length ? text.charCodeAt(at) : outside;
}

/** Like `codeAt`, but a character. It is empty outside the text. */
export function charAt(text: string, at: number): string {
  return at >= 0 && at < text.length ? text.charAt(at) : "";
}
