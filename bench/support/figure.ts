/** One measured result beside its target. */
export interface Figure {
  name: string;
  measured: string;
  target: string;
  met: boolean;
}

/** Gets an empty folder of its own. */
export type Benchmark = (dir: string) => Promise<Figure[]>;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}
