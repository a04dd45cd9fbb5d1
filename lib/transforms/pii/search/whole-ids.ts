// A few groups of a UUID can pass for a phone number or an ID. No finding may cut into a UUID or a hash.

import { codeAt } from "../../text/match-at.ts";
import { UUID } from "../characters.ts";
import type { Finding } from "../detector.ts";
import { PII_TYPES } from "../types.ts";

const OPAQUE_ID = new RegExp(String.raw`(?<![\da-z])(?:${UUID}|(?=\d*[a-f])[\da-f]{24,128})(?![\da-z])`, "gi");
const REACH = 130;
const SECRET = /SECRET|PASSWORD/;
const BUILT_IN_TYPES: ReadonlySet<string> = new Set(PII_TYPES);
const IN_ID = new Uint8Array(2 ** 16);
for (const char of "-0123456789abcdefABCDEF") IN_ID[char.charCodeAt(0)] = 1;

/** The UUID or hash that goes on both before and after this position. */
function idAround(text: string, at: number): { start: number; end: number } | undefined {
  if (!IN_ID[codeAt(text, at - 1)] || !IN_ID[codeAt(text, at)]) return undefined;
  const from = Math.max(0, at - REACH);
  for (const { 0: id, index } of text.slice(from, at + REACH).matchAll(OPAQUE_ID)) {
    const start = from + index;
    if (start < at && at < start + id.length) return { start, end: start + id.length };
  }
  return undefined;
}

/** A secret takes in the whole id. Any other finding gives up its part of it. The user's own findings stay as they are. */
export function withWholeIds(findings: readonly Finding[], text: string): Finding[] {
  const kept: Finding[] = [];
  for (const finding of findings) {
    const first = idAround(text, finding.start);
    const last = idAround(text, finding.end);
    if ((!first && !last) || finding.score === 1 || !BUILT_IN_TYPES.has(finding.type)) kept.push(finding);
    else {
      const [start = finding.start, end = finding.end] = SECRET.test(finding.type)
        ? [first?.start, last?.end]
        : [first?.end, last?.start];
      if (start < end) kept.push({ ...finding, start, end });
    }
  }
  return kept;
}
