// Puts two texts' lines side by side: equal lines first, then similar ones among the rest, then words within a pair.
// Each step has a deadline, and one that runs out falls back to something coarser.
import { diffArrays } from "diff";

const MILLISECONDS_PER_STEP = 150;
const WORDS = /[\p{L}\p{N}_]+/gu;
const TOKENS = /[\p{L}\p{N}_]+|./gsu;

export interface Span {
  text: string;
  changed: boolean;
}

/** A side is absent where the other has a line that it lacks. */
export interface Row {
  source?: Span[];
  output?: Span[];
}

export interface Alignment {
  rows: Row[];
  /** Time ran out, so more may be marked than changed. */
  coarse: boolean;
}

type Pair = [source: string | undefined, output: string | undefined];
type Pairing = (source: string[], output: string[]) => Pair[];

const byPosition: Pairing = (source, output) =>
  Array.from({ length: Math.max(source.length, output.length) }, (_, at) => [source[at], output[at]]);

/** Pairs the lines that match, and gives each stretch between them to `between`. Undefined past the deadline. */
function byMatch(
  source: string[],
  output: string[],
  deadline: number,
  between: Pairing,
  comparator?: (a: string, b: string) => boolean,
): Pair[] | undefined {
  const timeout = deadline - performance.now();
  const changes = timeout > 0 ? diffArrays(source, output, { timeout, comparator }) : undefined;
  if (!changes) return undefined;
  const pairs: Pair[] = [];
  let [sourceAt, outputAt, removed, added] = [0, 0, 0, 0];
  function take(pairing: Pairing, fromSource: number, fromOutput: number): void {
    pairs.push(
      ...pairing(source.slice(sourceAt, sourceAt + fromSource), output.slice(outputAt, outputAt + fromOutput)),
    );
    sourceAt += fromSource;
    outputAt += fromOutput;
    removed = added = 0;
  }
  for (const change of changes) {
    if (change.removed) removed += change.count;
    else if (change.added) added += change.count;
    else {
      take(between, removed, added);
      take(byPosition, change.count, change.count);
    }
  }
  take(between, removed, added);
  return pairs;
}

/** Whether most words of the shorter line are in the longer. Only a line's start counts, to keep this quick. */
function similar(a: string, b: string): boolean {
  const wordsOf = (line: string): Set<string> => new Set(line.slice(0, 500).match(WORDS));
  const [left, right] = [wordsOf(a), wordsOf(b)];
  return [...left].filter((word) => right.has(word)).length * 2 > Math.min(left.size, right.size);
}

function markWords(source: string, output: string, deadline: number): Row | undefined {
  const timeout = deadline - performance.now();
  const changes = timeout > 0 && diffArrays(source.match(TOKENS) ?? [], output.match(TOKENS) ?? [], { timeout });
  if (!changes) return undefined;
  const side = (other: "added" | "removed"): Span[] =>
    joinNeighbours(
      changes
        .filter((change) => !change[other])
        .map(({ value, added, removed }) => ({ text: value.join(""), changed: added || removed })),
    );
  return { source: side("added"), output: side("removed") };
}

/** Makes one mark of two that only a space divides, and keeps the space after them out of it. */
function joinNeighbours(spans: Span[]): Span[] {
  const joined: Span[] = [];
  let bridged = false;
  for (const [at, span] of spans.entries()) {
    const last = joined.at(-1);
    const bridges = Boolean(last?.changed && span.text === " " && spans[at + 1]?.changed);
    if (last && (last.changed === span.changed || bridges)) last.text += span.text;
    else if (last && bridged && last.changed && last.text.endsWith(" ")) {
      last.text = last.text.slice(0, -1);
      joined.push({ ...span, text: ` ${span.text}` });
    } else joined.push({ ...span });
    bridged = bridges || (bridged && span.changed);
  }
  return joined;
}

export function whole(line: string | undefined, changed: boolean): Span[] | undefined {
  return line === undefined ? undefined : [{ text: line, changed }];
}

export function align(source: string[], output: string[]): Alignment {
  let coarse = false;
  function settleFor<Result>(fallback: Result): Result {
    coarse = true;
    return fallback;
  }
  const linesDue = performance.now() + MILLISECONDS_PER_STEP;
  const bySimilarity: Pairing = (a, b) =>
    a.length === b.length
      ? byPosition(a, b)
      : (byMatch(a, b, linesDue + MILLISECONDS_PER_STEP, byPosition, similar) ?? settleFor(byPosition(a, b)));
  const pairs = byMatch(source, output, linesDue, bySimilarity) ?? bySimilarity(source, output);
  const wordsDue = performance.now() + MILLISECONDS_PER_STEP * 2;
  const rows = pairs.map(([a, b]): Row => {
    const row = { source: whole(a, a !== b), output: whole(b, a !== b) };
    if (a === b || a === undefined || b === undefined) return row;
    return markWords(a, b, wordsDue) ?? settleFor(row);
  });
  return { rows, coarse };
}
