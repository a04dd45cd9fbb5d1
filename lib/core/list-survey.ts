import type { ListedObject } from "../s3/listing.ts";
import { type Measured, measureEntry, UNREADABLE } from "./list-entry.ts";
import type { Outputs } from "./outputs.ts";
import type { CoreRequest } from "./request.ts";
import { Work } from "./work.ts";

/** Kept from the deadline, to fetch the shorter page. */
const RESERVE_MS = 2000;
const SLOTS = 8;
/** Large objects take more slots: many at once would share the processor, and none would finish. */
const LARGE = { bytes: 4 * 2 ** 20, slots: 4 };

function stateOf({ key, etag, size, lastModified }: ListedObject): string {
  return JSON.stringify([key, etag, size, lastModified]);
}

/** Measures a listing's objects, in order, for as long as the budget lasts. */
export class Survey {
  readonly #measured = new Map<string, Measured>();
  readonly #measure: (listed: ListedObject, work: Work) => Promise<Measured>;
  readonly #work: Work;
  readonly #deadline: number;
  readonly #budget: Work;

  constructor(outputs: Outputs, request: CoreRequest, work: Work, budgetMs: number) {
    this.#measure = (listed, own) => measureEntry(outputs, request, listed, own);
    this.#work = work;
    this.#deadline = work.deadline - Math.min(RESERVE_MS, (work.deadline - Date.now()) / 8);
    this.#budget = new Work(Math.min(this.#deadline, Date.now() + budgetMs), work.signal);
  }

  resultFor(listed: ListedObject): Measured | undefined {
    return this.#measured.get(stateOf(listed));
  }

  /** A page must move on, so its first object may use all the time there is. The rest stop with the budget. */
  async cover([first, ...rest]: readonly ListedObject[]): Promise<void> {
    const running = new Map<Promise<void>, number>();
    const start = (listed: ListedObject, task: Promise<void>): void => {
      const tracked: Promise<void> = task.finally(() => running.delete(tracked));
      running.set(tracked, listed.size > LARGE.bytes ? LARGE.slots : 1);
    };
    let failure: { error: unknown } | undefined;
    if (first && !this.resultFor(first)) {
      const measuring = this.#measure(first, new Work(this.#deadline, this.#work.signal));
      start(
        first,
        measuring.then(
          (result) => void this.#measured.set(stateOf(first), result),
          (error) => {
            failure = { error };
            this.#budget.end();
          },
        ),
      );
    }
    for (const listed of rest) {
      while ([...running.values()].reduce((sum, slots) => sum + slots, 0) >= SLOTS) await Promise.race(running.keys());
      if (this.#isSpent()) break;
      if (!this.resultFor(listed)) start(listed, this.#measureWithinBudget(listed));
    }
    await Promise.all(running.keys());
    if (failure) throw failure.error;
  }

  #isSpent(): boolean {
    return this.#budget.signal.aborted || Date.now() >= this.#budget.deadline;
  }

  async #measureWithinBudget(listed: ListedObject): Promise<void> {
    const result = await this.#measure(listed, new Work(this.#deadline, this.#budget.signal)).catch(() => undefined);
    // A failure after the budget's end may be that end's doing. The object then opens the next page.
    if (result && !(result.entry === UNREADABLE && this.#isSpent())) this.#measured.set(stateOf(listed), result);
  }
}
