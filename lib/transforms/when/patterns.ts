import { matchesWildcard } from "../../bytes/wildcard.ts";
import { mediaType } from "../decompress/labels.ts";

/** Text or a regular expression. Of a list, any one may match. */
export type Pattern = string | RegExp | readonly (string | RegExp)[];

function matches(pattern: Pattern, text: string, matchesText: (wanted: string) => boolean): boolean {
  // Unlike `test`, `search` keeps no state in an expression with the `g` flag.
  return [pattern].flat().some((one) => (typeof one === "string" ? matchesText(one) : text.search(one) >= 0));
}

/** Keys differ by case in S3, but `A.CSV` is as much a CSV as `a.csv`. */
function withLowerSuffix(path: string): string {
  return path.replace(/\.[^/]*$/, (suffix) => suffix.toLowerCase());
}

/** Two stars and a slash also stand for no folder at all. */
function spellings(glob: string): string[] {
  const at = glob.indexOf("**/");
  if (at < 0) return [glob];
  return spellings(glob.slice(at + 3)).flatMap((rest) => [glob.slice(0, at) + rest, `${glob.slice(0, at)}*/${rest}`]);
}

export function matchesKey(pattern: Pattern, key: string): boolean {
  return matches(pattern, key, (wanted) =>
    spellings(wanted).some(
      (glob) => matchesWildcard(glob, key) || matchesWildcard(withLowerSuffix(glob), withLowerSuffix(key)),
    ),
  );
}

export function matchesType(pattern: Pattern, contentType: string | undefined): boolean {
  const type = mediaType(contentType);
  return matches(pattern, type, (wanted) => matchesWildcard(mediaType(wanted), type));
}

export function matchesName(pattern: Pattern, name: string): boolean {
  return matches(pattern, name, (wanted) => matchesWildcard(wanted, name));
}

/** For values that people type or save in a file, so case and the space around them do not count. */
export function matchesValue(pattern: Pattern, value: string | undefined): boolean {
  const text = value?.trim();
  return text !== undefined && matches(pattern, text, (wanted) => wanted.trim().toLowerCase() === text.toLowerCase());
}
