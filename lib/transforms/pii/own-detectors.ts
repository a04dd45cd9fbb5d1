// The options `patterns` and `deny`, as detectors.
import { createContext, Script } from "node:vm";
import type { Detector, Finding } from "./detector.ts";
import { DENIED_TYPE, type PiiOptions } from "./options.ts";
import { phraseFinder } from "./phrases.ts";
import { detectorTimedOut } from "./run-detector.ts";

/** A linear pattern needs about a thousandth of this for a window. */
const PATTERN_TIMEOUT_MS = 2000;

export function ownDetectors({ patterns, deny }: PiiOptions<unknown>): Detector[] {
  return [...(patterns ? [patternDetector(patterns)] : []), ...(deny ? [denyListDetector(deny)] : [])];
}

function patternDetector(patterns: Readonly<Record<string, RegExp>>): Detector {
  const everywhere = Object.entries(patterns).map(
    ([type, { source, flags }]) => [type, new RegExp(source, `${flags.replace(/[gy]/g, "")}g`)] as const,
  );
  const find = (text: string): Finding[] =>
    everywhere.flatMap(([type, pattern]) =>
      Array.from(text.matchAll(pattern), ({ 0: found, index }) => ({
        type,
        start: index,
        end: index + found.length,
        score: 1,
      })),
    );
  // A script's timeout is the only way to stop a pattern that backtracks without end.
  const script = new Script("find(text)");
  const sandbox = createContext({ find, text: "" });
  return {
    name: "patterns",
    settings: everywhere.map(([type, pattern]) => [type, String(pattern)]),
    detect(text: string): Finding[] {
      sandbox.text = text;
      try {
        return script.runInContext(sandbox, { timeout: PATTERN_TIMEOUT_MS });
      } catch (error) {
        const timedOut = (error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
        throw timedOut ? detectorTimedOut("patterns", PATTERN_TIMEOUT_MS) : error;
      } finally {
        sandbox.text = "";
      }
    },
  };
}

function denyListDetector(deny: NonNullable<PiiOptions<unknown>["deny"]>): Detector {
  const byType = (Array.isArray(deny) ? { [DENIED_TYPE]: deny } : deny) as Readonly<Record<string, readonly string[]>>;
  return { name: "deny", settings: byType, detect: phraseFinder(byType) };
}
