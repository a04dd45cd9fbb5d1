import type { Input, Output, Transform } from "../../api/transform.ts";
import { withFilename } from "../text/disposition.ts";
import { convert } from "./convert.ts";
import { checkOptions, type RecordFormat, type RecordsOptions } from "./options.ts";

const CONTENT_TYPES: Readonly<Record<RecordFormat, string>> = {
  csv: "text/csv; charset=utf-8",
  tsv: "text/tab-separated-values; charset=utf-8",
  jsonl: "application/x-ndjson",
  json: "application/json",
};
const SUFFIX = /\.(?:csv|psv|tsv|tab|jsonl?|ndjson|txt|log)$/i;

function describe({ name, headers }: Input, format: RecordFormat): Pick<Output, "name" | "headers"> {
  const rename = (old: string): string => `${old.replace(SUFFIX, "")}.${format}`;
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

/** Filters, reshapes and converts CSV, TSV, JSON Lines or a JSON array, one record at a time. */
export function records<Variant = undefined>(options: RecordsOptions<Variant> = {}): Transform<Variant> {
  const checked = checkOptions(options);
  const { to, from, delimiter, select, drop, maxRecordLength, reads } = checked;
  return {
    name: "records",
    settings: { to, from, delimiter, select, drop, maxRecordLength },
    ...(reads && { reads }),
    ...(options.decide && { decide: options.decide }),
    open: (input, context) => ({ body: () => convert(input, checked, context), ...(to && describe(input, to)) }),
  };
}
