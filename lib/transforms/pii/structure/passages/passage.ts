import type { Window } from "../window.ts";

/** A stretch of plain text that has a structure of its own, such as the rows of an `INSERT`. */
export interface Passage {
  /** Adds the slots from `at` on, and returns where it stopped: at its own end, or to wait for the next window. */
  read(window: Window, at: number): number;
  readonly hasEnded: boolean;
}

/** Up to `end` is plain text, and the passage, if there is one, starts there. */
export interface Opening {
  end: number;
  passage?: Passage | undefined;
}
