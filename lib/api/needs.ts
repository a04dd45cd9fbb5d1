// `refract build` loads a function once to learn what its transforms declared, then leaves the rest out of the bundle.

import { namingOf } from "./naming.ts";
import type { AnyTransform } from "./transform.ts";

const declared = new Set<string>();

/** Call it when a transform is made. A need is `group:name`, such as `codec:gzip`. */
export function declareNeed(need: string): void {
  declared.add(need);
}

/** Call it for the transform that a host serves: the function's role gets the reads that this takes. */
export function declareSourceNeeds(transform: AnyTransform): void {
  for (const kind of ["transform", ...(transform.reads ?? [])]) declareNeed(`source:${kind}`);
  if (namingOf(transform).readers.length > 0) declareNeed("source:other-keys");
}

export function declaredNeeds(): string[] {
  return [...declared].sort();
}
