import type { DetectContext, Finding } from "../detector.ts";

/** One part of the built-in detector. It runs in linear time, and adds what it finds to `findings`. */
export type Finder = (text: string, wants: DetectContext["wants"], findings: Finding[]) => void;
