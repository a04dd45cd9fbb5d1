/** One measured result beside its target. */
export interface Figure {
  name: string;
  measured: string;
  target: string;
  /** The result over its target, or the inverse where less is better: 1 or more meets it. */
  score: number;
}

export interface Settings {
  /** Bytes of logs. */
  size: number;
  runs: number;
}

/** Gets an empty folder of its own. */
export type Benchmark = (dir: string, settings: Settings) => Promise<Figure[]>;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

/** The median of each measurement. They take turns, so that a slow minute falls on all alike. */
export async function interleave<Name extends string>(
  runs: number,
  measurements: Record<Name, (run: number) => Promise<number>>,
): Promise<Record<Name, number>> {
  const names = Object.keys(measurements) as Name[];
  const samples = names.map((name) => ({ name, values: [] as number[] }));
  for (let run = 0; run < runs; run++) {
    for (const { name, values } of run % 2 ? samples.toReversed() : samples) values.push(await measurements[name](run));
  }
  return Object.fromEntries(samples.map(({ name, values }) => [name, median(values)])) as Record<Name, number>;
}

export function speed(bytes: number, ms: number): string {
  return `${Math.round(bytes / 2 ** 20 / (ms / 1000))} MiB/s`;
}

export function atLeast(target: number, name: string, ratio: number, detail: string): Figure {
  return { name, measured: `${ratio.toFixed(2)} (${detail})`, target: `at least ${target}`, score: ratio / target };
}
