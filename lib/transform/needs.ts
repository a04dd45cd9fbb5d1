// `refract build` loads a function once to learn what its transforms declared, then leaves the rest out of the bundle.

const declared = new Set<string>();

/** Call it when a transform is made. A need is `group:name`, such as `codec:gzip`. */
export function declareNeed(need: string): void {
  declared.add(need);
}

export function declaredNeeds(): string[] {
  return [...declared].sort();
}
