import { firstWhere } from "../../../bytes/binary-search.ts";
import type { Finding } from "../detector.ts";
import type { Rules } from "../rules.ts";
import { findEncoded } from "./encoded.ts";
import type { Fields } from "./fields.ts";
import { findPairs } from "./pairs.ts";
import { View } from "./view.ts";

/** How many encodings, one inside the other, are taken off. */
const ENCODING_DEPTH = 3;
const GAP = "\n\n";

/** The detectors' findings in a text, and in what is encoded in it. */
export async function search(
  text: string,
  rules: Rules,
  fields: Fields,
  depth: number = 0,
): Promise<readonly Finding[]> {
  const findings = await rules.detect(text);
  const pieces = depth < ENCODING_DEPTH ? findEncoded(text) : [];
  if (pieces.length === 0) return findings;

  let length = 0;
  const starts = pieces.map((piece) => {
    length += piece.text.length + GAP.length;
    return length - piece.text.length - GAP.length;
  });
  const view = new View(pieces.map((piece) => piece.text).join(GAP), "text");
  const inner = [...(await search(view.text, rules, fields, depth + 1)), ...findPairs(view.text, fields, true)];
  const all = [...findings];
  for (const finding of inner) {
    const [start, end] = [view.rawStart(finding.start), view.rawEnd(finding.end)];
    const first = firstWhere(starts.length, (index) => (starts[index] as number) > start) - 1;
    for (let index = first, piece = pieces[index]; piece && (starts[index] as number) < end; piece = pieces[++index]) {
      const offset = starts[index] as number;
      const [from, to] = [Math.max(0, start - offset), Math.min(piece.text.length, end - offset)];
      if (from >= to) continue;
      const source = piece.source(from, to);
      // No column's verdict may doubt it, for the verdict was made on the encoded text.
      all.push({ type: finding.type, start: source[0], end: source[1], score: 1 });
    }
  }
  return all;
}
