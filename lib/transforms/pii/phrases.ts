// Finds listed phrases word by word, so the time does not grow with the length of the list.
import { UNSPACED } from "./characters.ts";
import type { Finding } from "./detector.ts";

/** In scripts without spaces, each character is a word. */
const WORD = `[${UNSPACED}]|(?:(?![${UNSPACED}])[\\p{L}\\p{N}\\p{M}])+`;
/** The most characters between two words of a phrase: enough for a line break and an indent. */
const MAX_GAP = 16;

interface Node {
  type?: string;
  next: Map<string, Node>;
}

export function foldCase(text: string): string {
  return text.normalize("NFKC").toLowerCase();
}

/** Letter case, and what stands between the words, do not matter. */
export function phraseFinder(phrasesByType: Readonly<Record<string, readonly string[]>>): (text: string) => Finding[] {
  const words = new RegExp(WORD, "gu");
  const root: Node = { next: new Map() };
  for (const [type, phrases] of Object.entries(phrasesByType)) {
    for (const phrase of phrases) add(root, (phrase.match(words) ?? []).map(foldCase)).type = type;
  }
  return (text) => {
    const findings: Finding[] = [];
    let begun: { node: Node; start: number }[] = [];
    let end = 0;
    for (const { 0: found, index } of text.matchAll(words)) {
      const word = foldCase(found);
      const candidates = [...(index - end > MAX_GAP ? [] : begun), { node: root, start: index }];
      end = index + found.length;
      begun = [];
      for (const { node: from, start } of candidates) {
        const node = from.next.get(word);
        if (node) begun.push({ node, start });
        if (node?.type) findings.push({ type: node.type, start, end, score: 1 });
      }
    }
    return findings;
  };
}

function add(root: Node, words: readonly string[]): Node {
  let node = root;
  for (const word of words) {
    const next = node.next.get(word) ?? { next: new Map() };
    node.next.set(word, next);
    node = next;
  }
  return node;
}
