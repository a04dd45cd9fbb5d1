import { renamer } from "../../api/naming.ts";
import type { Input, Output, Suffixes, Transform } from "../../api/transform.ts";
import { tableOptions } from "../tables/dialect.ts";
import { withFilename } from "../text/disposition.ts";
import { convert } from "./convert.ts";
import { checkOptions, type RecordFormat, type RecordsOptions } from "./options.ts";

const CONTENT_TYPES: Readonly<Record<RecordFormat, string>> = {
  csv: "text/csv; charset=utf-8",
  tsv: "text/tab-separated-values; charset=utf-8",
  jsonl: "application/x-ndjson",
  json: "application/json",
};
/** Any other name keeps its suffix, and gets the new one after it. */
const REPLACED_SUFFIXES = [".csv", ".psv", ".tsv", ".tab", ".json", ".jsonl", ".ndjson", ".txt", ".log", ""];

function suffixesFor(format: RecordFormat): Suffixes {
  return Object.fromEntries(REPLACED_SUFFIXES.map((suffix) => [suffix, `.${format}`]));
}

function describe({ name, headers }: Input, format: RecordFormat): Pick<Output, "name" | "headers"> {
  const rename = renamer(suffixesFor(format));
  return {
    name: rename(name),
    headers: {
      ...headers,
      contentType: CONTENT_TYPES[format],
      contentEncoding: undefined,
      contentDisposition: withFilename(headers.contentDisposition, rename),
    },
  };
}

/** Filters, reshapes and converts CSV, TSV, JSON Lines, JSON or AWS's logs, one record at a time. */
export function records<Variant = undefined>(options: RecordsOptions<Variant> = {}): Transform<Variant> {
  const checked = checkOptions(options);
  const { to, from, path, select, drop, maxRecordLength, reads } = checked;
  return {
    name: "records",
    settings: { to, from, path, select, drop, maxRecordLength, ...tableOptions(checked) },
    ...(to && { suffixes: suffixesFor(to) }),
    ...(reads && { reads }),
    ...(options.decide && { decide: options.decide }),
    open: (input, context) => ({ body: () => convert(input, checked, context), ...(to && describe(input, to)) }),
  };
}
