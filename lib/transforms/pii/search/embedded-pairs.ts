// Labels and values in text that no scanner could read, because it is cut short or encoded: XML, lists of names and
// values, and form uploads.
import type { Fields } from "../../model/fields.ts";
import { matchesIfAny } from "../../text/match-at.ts";
import { stateOf } from "../columns/field-state.ts";
import type { Pair } from "./pairs.ts";

const QUOTE = `["']?`;
const IS = `${QUOTE} ?[:=] ?`;

/** In each pattern the first group is the label, and the second ends the match. The signs spare most texts the search. */
const FORMS: readonly (readonly [signs: readonly string[], pattern: RegExp])[] = [
  [["</"], /<(?:\w{1,16}:)?([\w.-]{1,64})>([^<>\r\n]{1,1024})(?=<\/)/g],
  [['="'], /form-data; name="([^"\r\n]{1,64})"\r?\n\r?\n([^\r\n]{1,4096})/g],
  [
    ["value", "Value"],
    new RegExp(
      String.raw`(?:[nN]ame|[kK]ey)${IS}${QUOTE}([\w .:-]{1,64})${QUOTE}[,\s]\s{0,32}${QUOTE}[vV]alue${IS}${QUOTE}((?<=")[^"\r\n]+|(?<=')[^'\r\n]+|[^\s"'{[|>][^\r\n,}]*)`,
      "g",
    ),
  ],
];

export function findEmbeddedPairs(text: string, fields: Fields): Pair[] {
  const pairs: Pair[] = [];
  for (const [signs, pattern] of FORMS) {
    for (const { 0: whole, 1: name = "", 2: value = "", index } of matchesIfAny(text, signs, pattern)) {
      const type = value.trim() && stateOf(fields.named(fields.root, name)).verdict.typeOf?.(value.trim());
      const end = index + whole.length;
      if (type) pairs.push({ type, name, separator: end - value.length - 1, start: end - value.length, end });
    }
  }
  return pairs;
}
