/** Rows in order, fetched as they are wanted. Batches start small because a listing may seek again after one row. */
export function* inGrowingBatches<Row>(fetch: (last: Row | undefined, limit: number) => Row[]): Iterable<Row> {
  let last: Row | undefined;
  for (let limit = 1; ; limit = Math.min(limit * 4, 256)) {
    const rows = fetch(last, limit);
    yield* rows;
    if (rows.length < limit) return;
    last = rows.at(-1);
  }
}

/** The first possible key after this one. */
export function keyAfter(key: string): Buffer {
  return Buffer.from(`${key}\0`);
}

/** A bound past every key with this prefix: UTF-8 never holds 0xff. */
export function pastPrefix(prefix: string): Buffer {
  return Buffer.concat([Buffer.from(prefix), Buffer.of(0xff)]);
}
