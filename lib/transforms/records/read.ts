import { declaredFormat } from "../../transform/declared-format.ts";
import { TEXT_BLOCK_BYTES } from "../../transform/text-codec.ts";
import type { Input } from "../../transform/transform.ts";
import { unreadable } from "./errors.ts";
import { JsonSplitter } from "./json-splitter.ts";
import type { CheckedOptions, RecordFormat } from "./options.ts";
import { readTable } from "./read-table.ts";
import { type Source, startingWith } from "./source.ts";

const JSON_START = /^\s*(?:\{\s*["}]|\[\s*[{\]])/;

function formatOf(sample: string, input: Input, { from, delimiter }: CheckedOptions): RecordFormat {
  if (from) return from;
  const declared = declaredFormat(input);
  // JSON under a table's name would be read as a header, which `where` never sees.
  if (declared === "json" || JSON_START.test(sample)) return /^\s*\[/.test(sample) ? "json" : "jsonl";
  if (declared === "xml" && !delimiter) throw unreadable("This object is XML or HTML, and not CSV, TSV or JSON.");
  return declared === "tsv" && sample.includes("\t") ? "tsv" : "csv";
}

/** Reads as far as the header. Whoever made `text` closes it. */
export async function readSource(text: AsyncIterator<string>, input: Input, options: CheckedOptions): Promise<Source> {
  let sample = "";
  while (sample.length < TEXT_BLOCK_BYTES) {
    const piece = await text.next();
    if (piece.done) break;
    sample += piece.value;
  }
  const format = formatOf(sample, input, options);
  if (format === "csv" || format === "tsv")
    return readTable(sample, text, options.delimiter ?? (format === "tsv" ? "\t" : undefined), options);
  const batches = new JsonSplitter(format === "json", options.maxRecordLength).batches(startingWith(sample, text));
  return { format, newline: /\r?\n/.exec(sample)?.[0] ?? "\n", batches };
}
