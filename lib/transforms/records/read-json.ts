import { JsonSplitter } from "./json-splitter.ts";
import type { CheckedOptions } from "./options.ts";
import { type Source, startingWith, type Text } from "./source.ts";
import { Wrapper } from "./wrapper.ts";
import { wrappedWriter } from "./write-json.ts";

const AWS_LISTS = ["Records", "logEvents"];

function newlineOf(sample: string): string {
  return /\r?\n/.exec(sample)?.[0] ?? "\n";
}

/** One array of records, or one record after another. */
export function readJson({ sample, rest }: Text, format: "json" | "jsonl", options: CheckedOptions): Source {
  const splitter = new JsonSplitter(format === "json", options.maxRecordLength);
  const hint = (): string | undefined => {
    const lists = Object.entries(splitter.first ?? {}).filter(([, value]) => value?.[0]?.constructor === Object);
    const isWrapper = lists.some(([key]) => splitter.count === 1 || AWS_LISTS.includes(key));
    return format === "jsonl" && isWrapper
      ? "hint: a record holds a list of records, which path would read"
      : undefined;
  };
  return { format, newline: newlineOf(sample), batches: splitter.batches(startingWith(sample, rest)), hint };
}

/** The records under a key of a document, or of each of several. */
export function readUnder(path: string, { sample, rest }: Text, { maxRecordLength }: CheckedOptions): Source {
  const splitter = new JsonSplitter(true, maxRecordLength, new Wrapper(path.split("."), maxRecordLength));
  const batches = splitter.batches(startingWith(sample, rest));
  return { format: "json", newline: newlineOf(sample), batches, ownWriter: wrappedWriter };
}
