// A formula's cached result is made from other cells. If any of those was replaced, the result may give it away, as
// `=LEFT(A2, 5)` and `=B2*12` do. Such a result is stale, and is left for Excel to calculate again.
import { type Area, Areas, columnsKey, overlap } from "./area.ts";

/** With more than this, every result is taken to be stale. */
const MAX_AREAS = 5000;

export class Results {
  /** The cells that were replaced. */
  readonly changed = new Areas();
  readonly #formulas = new Areas();
  /** What the formulas in each of those areas read. `undefined` stands for any cell. */
  readonly #reads = new Map<Area, Areas | undefined>();
  #readCount = 0;

  addFormula(cells: Area, reads: readonly Area[] | undefined): void {
    if (reads?.length === 0) return;
    // Formulas that read the same columns become stale together.
    const area = this.#formulas.add(cells, this.#readCount > MAX_AREAS ? "" : reads?.map(columnsKey).join());
    const known = this.#reads.has(area) ? this.#reads.get(area) : new Areas();
    const before = known?.size ?? 0;
    for (const read of reads ?? []) known?.add(read);
    this.#readCount += (known?.size ?? 0) - before;
    this.#reads.set(area, reads && this.#readCount <= MAX_AREAS ? known : undefined);
  }

  /** The areas of the formulas that read a replaced cell, or a stale result. Call it once every sheet is searched. */
  stale(): Area[] {
    const queue = this.changed.all();
    if (queue.length > MAX_AREAS) return this.#formulas.all();
    const stale: Area[] = [];
    const fresh = new Map([...this.#reads].map(([area, reads]) => [area, reads?.all()]));
    for (const changed of queue)
      for (const [area, reads] of fresh) {
        if (reads && !reads.some((read) => overlap(read, changed))) continue;
        fresh.delete(area);
        stale.push(area);
        queue.push(area);
      }
    return stale;
  }
}
