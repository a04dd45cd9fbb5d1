// Lets helper threads search the next window while this thread reads and rewrites the present one. The next window's
// text is only a guess, so what they find is used for that very text or not at all.
import { Helpers } from "../../../../bytes/spare-cores.ts";
import type { Detector, Finding } from "../../detector.ts";
import { SCRIPT } from "./generated/helper.ts";
import { HALVES, type Search, searchHalf } from "./search-job.ts";
import { TRAINED_CHINESE, TRAINED_MODEL } from "./trained.ts";

const helpers = new Helpers({
  script: SCRIPT,
  data: { TRAINED_MODEL, TRAINED_CHINESE },
  run: searchHalf,
  // About 18 MiB of text. On less, a helper used half as much CPU time again and saved no wall time.
  piecesBeforeHelp: 300,
});

interface Guess {
  text: string;
  halves: (Promise<Finding[]> | undefined)[];
}

/** The built-in detector, for one request. */
export class SearchAhead implements Detector {
  readonly name: string = "built-in";
  readonly #types: Search["types"];
  /** For the present window and the next. */
  #guesses: Guess[] = [];

  constructor(types: Search["types"]) {
    this.#types = types;
  }

  expect(guessText: () => string): void {
    let text: string | undefined;
    const halves = HALVES.map((_, half) =>
      helpers.offer(() => {
        text ??= guessText();
        return { text, types: this.#types, half };
      }),
    );
    // Nobody waits for a wrong guess.
    for (const half of halves) half?.catch(() => {});
    this.#guesses = [...this.#guesses.slice(-1), { text: text ?? "", halves }];
  }

  async detect(text: string): Promise<Finding[]> {
    const helped = this.#guesses.find((guess) => guess.text === text)?.halves;
    const halves = HALVES.map((_, half) => helped?.[half] ?? searchHalf({ text, types: this.#types, half }));
    return ([] as Finding[]).concat(...(await Promise.all(halves)));
  }
}
