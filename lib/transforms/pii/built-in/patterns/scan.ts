import type { DetectContext, Finding } from "../../detector.ts";
import type { PiiType } from "../../types.ts";

export interface Scan {
  readonly text: string;
  readonly codes: Uint16Array;
  readonly wants: DetectContext["wants"];
  readonly findings: Finding[];
  /** Where each label's last value ended. Nothing is read twice, so values may be of any length. */
  readonly labelEnds: Map<RegExp, number>;
  /** Where the last phone number ended. It is kept apart, because that end is a guess and must not hide a card. */
  phoneEnd: number;
  /** Where the last run of numbers ended that had too few digits for any pattern. */
  fewDigitsEnd: number;
}

/** The score for a checksum, or a shape that nothing else has. */
export const CERTAIN = 0.95;
/** The score for a common shape, or a value that follows its label. */
export const LIKELY = 0.8;
/** The score for a broad type, such as `NATIONAL_ID`, which gives way where a narrower one fits. */
export const BROAD = 0.75;

/** Records a finding if its type is wanted. Returns `end`, from where the caller may go on. */
export function report(scan: Scan, type: PiiType, start: number, end: number, score: number): number {
  if (scan.wants(type)) scan.findings.push({ type, start, end, score });
  return end;
}

/** Where a sticky pattern that starts at `start` ends, or 0 if it does not match. */
export function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : 0;
}

export function digitsOf(value: string): string {
  return value.replace(/\D/g, "");
}
