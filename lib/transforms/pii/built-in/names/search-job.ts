// The built-in detector's work on one text, in two halves that different threads can do.
import type { Finding } from "../../detector.ts";
import { typeFilter } from "../../types.ts";
import { findAddresses } from "../addresses/index.ts";
import { findPatterns } from "../patterns/index.ts";
import { findNames } from "./index.ts";

export const HALVES = [[findPatterns, findAddresses], [findNames]] as const;

export interface Search {
  text: string;
  types: Parameters<typeof typeFilter>[0];
  half: number;
}

/** For a helper thread. */
export const prepare = (): typeof searchHalf => searchHalf;

export function searchHalf({ text, types, half }: Search): Finding[] {
  const findings: Finding[] = [];
  for (const find of HALVES[half] ?? []) find(text, typeFilter(types), findings);
  return findings;
}
