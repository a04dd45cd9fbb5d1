// The built-in detector on helper threads, so that they search one window while this thread scans and writes another.
import { setImmediate } from "node:timers/promises";
import { Helpers } from "../../../../bytes/spare-cores.ts";
import type { Detector, Finding } from "../../detector.ts";
import { SCRIPT } from "./generated/helper.ts";
import { HALVES, type Search, searchHalf } from "./search-job.ts";
import { TRAINED_CHINESE, TRAINED_MODEL } from "./trained.ts";

/** A shorter text is searched sooner than it is sent. */
const SHORTEST_SENT = 16 * 1024;

const helpers = new Helpers({
  script: SCRIPT,
  data: { TRAINED_MODEL, TRAINED_CHINESE },
  run: searchHalf,
  // On less text than this, a helper used half as much CPU time again and saved no wall time.
  sizeBeforeHelp: 18 * 2 ** 20,
});

export function threadedDetector(types: Search["types"]): Detector {
  return {
    name: "built-in",
    async detect(text: string): Promise<Finding[]> {
      const isWorthSending = text.length >= SHORTEST_SENT;
      // Helpers answer by message, which only a turn of the event loop delivers.
      if (isWorthSending) await setImmediate();
      const searches = HALVES.map((_, half) => ({ text, types, half }));
      const size = text.length / HALVES.length;
      const sent = searches.map((search) => (isWorthSending ? helpers.offer(() => search, size) : undefined));
      const halves = await Promise.all(searches.map((search, half) => sent[half] ?? searchHalf(search)));
      return ([] as Finding[]).concat(...halves);
    },
  };
}
