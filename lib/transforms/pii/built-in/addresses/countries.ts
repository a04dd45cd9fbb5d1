import { wordAfter } from "./words.ts";

const LANGUAGES = ["en", "de", "fr", "es", "pt", "it", "nl"];
const OTHER_NAMES = `usa,u.s.a,us,uk,united states of america,great britain,england,scotland,wales,northern ireland,
the netherlands,holland,czech republic,turkey,hong kong,sverige,norge,danmark,suomi,polska,magyarország`;
const LETTERS = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];
const MOST_WORDS = 4;

let names: ReadonlySet<string> | undefined;

function countryNames(): ReadonlySet<string> {
  const codes = LETTERS.flatMap((first) => LETTERS.map((second) => first + second));
  const known = LANGUAGES.flatMap((language) => {
    const regions = new Intl.DisplayNames(language, { type: "region", fallback: "none" });
    return codes.flatMap((code) => regions.of(code)?.toLowerCase().replace("&", "and") ?? []);
  });
  return new Set([...known, ...OTHER_NAMES.split(/,\n?/)]);
}

/** The end of the longest country name that begins at `start`. */
export function countryEnd(text: string, start: number): number | undefined {
  names ??= countryNames();
  let end: number | undefined;
  let word = wordAfter(text, start);
  for (let count = 0; word && count < MOST_WORDS; count++) {
    if (names.has(text.slice(start, word.end).toLowerCase())) end = word.end;
    word = wordAfter(text, word.end);
  }
  return end;
}
