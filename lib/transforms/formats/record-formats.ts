// The formats of records, in one table. Each opens an object as a `Source`, which reads its records or rewrites it
// under a plan, and writes the records of any other. Formats of rows carry a plan out with apply-plan.ts.
import type { Need } from "../../api/needs.ts";
import { optionalPart } from "../../api/optional-part.ts";
import type { Input } from "../../api/transform.ts";
import type { Bytes } from "../../bytes/bytes.ts";
import { unreadable } from "../model/errors.ts";
import type { RecordPlan } from "../model/record-plan.ts";
import type { Records, Source } from "../model/records.ts";
import { isAvro } from "./avro/detect.ts";
import { tableOptions } from "./csv/dialect.ts";
import { readTable } from "./csv/read-table.ts";
import { tableWriter } from "./csv/write-table.ts";
import { declaredFormat, detectTextFormat, mayBeJson } from "./detect.ts";
import { readJson, readUnder } from "./json/read-json.ts";
import { jsonWriter } from "./json/write-json.ts";
import { LOG_READERS, type LogFormat } from "./logs/index.ts";
import { isCompoundFile, officeKind } from "./office/detect.ts";
import type { ColumnTypes } from "./parquet/column-types.ts";
import { isParquet } from "./parquet/detect.ts";
import { openText, type ReadOptions, type TextReader, writeText } from "./text-source.ts";

/** `json` is one array of objects, and `jsonl` one object on each line. */
export type RecordFormat = "csv" | "tsv" | "jsonl" | "json" | "parquet" | "avro" | "xlsx";

export interface FormatOptions extends ReadOptions {
  /** Default: told from the name, the content type and the content. */
  from?: RecordFormat | LogFormat | undefined;
  /** The sheet of a workbook: its name, or its place from 1. Default: the first that is visible. */
  sheet?: string | number | undefined;
  /** Types for the columns of an output that declares them. */
  schema?: ColumnTypes | undefined;
}

interface Format {
  contentType: string;
  /** Whether `write` must know the columns before the first row. */
  needsColumns?: boolean;
  write(records: Records, options: FormatOptions): Bytes;
}

interface TextFormat extends Format {
  read: TextReader;
}

interface BinaryFormat extends Format {
  /** Whether the object starts as this format does. */
  detect(input: Input): Promise<boolean>;
  open(input: Input, options: FormatOptions, signal: AbortSignal): Promise<Source>;
}

function parquet(): Promise<typeof import("./parquet/records/index.ts")> {
  return optionalPart("parquet:records", import("./parquet/records/index.ts"));
}

function workbook(): Promise<typeof import("./office/workbook/read-records.ts")> {
  return optionalPart("documents:sheet", import("./office/workbook/read-records.ts"));
}

function avro(): Promise<typeof import("./avro/records.ts")> {
  return optionalPart("avro:records", import("./avro/records.ts"));
}

/** The optional parts for records in these formats. `undefined` stands for one that is told from the bytes. */
export function recordNeeds(formats: readonly (string | undefined)[]): Need[] {
  const mayBe = (format: string): boolean => formats.includes(format) || formats.includes(undefined);
  const sheets: Need[] = mayBe("xlsx") ? ["documents:sheet", "documents:package"] : ["documents:none"];
  return [...["parquet", "avro"].map((format): Need => `${format}:${mayBe(format) ? "records" : "none"}`), ...sheets];
}

export const RECORD_FORMATS = {
  csv: {
    contentType: "text/csv; charset=utf-8",
    needsColumns: true,
    read: (text, options: FormatOptions, input) =>
      readTable(text, tableOptions(options), (options.from ?? declaredFormat(input)) === "csv", options),
    write: (records) => writeText(records, tableWriter(records, ",")),
  },
  tsv: {
    contentType: "text/tab-separated-values; charset=utf-8",
    needsColumns: true,
    read: (text, options) => readTable(text, { delimiter: "\t", ...tableOptions(options) }, false, options),
    write: (records) => writeText(records, tableWriter(records, "\t")),
  },
  jsonl: {
    contentType: "application/x-ndjson",
    read: (text, options) => readJson(text, false, options),
    write: (records) => writeText(records, jsonWriter(records, false)),
  },
  json: {
    contentType: "application/json",
    read: (text, options) => readJson(text, true, options),
    write: (records) => writeText(records, jsonWriter(records, true)),
  },
  parquet: {
    contentType: "application/vnd.apache.parquet",
    detect: isParquet,
    open: async (input, { schema }, signal) => (await parquet()).openParquet(input, schema, signal),
    async *write(records, { schema }) {
      yield* (await parquet()).writeRecords(records, schema);
    },
  },
  avro: {
    contentType: "application/avro",
    detect: isAvro,
    open: async (input, { schema }) => (await avro()).openAvro(input, schema),
    async *write(records, { schema }) {
      yield* (await avro()).writeRecords(records, schema);
    },
  },
  xlsx: {
    contentType: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    needsColumns: true,
    detect: async (input) => (await officeKind(input)) === "xlsx" || (await isCompoundFile(input)),
    open: async (input, options, signal) => (await workbook()).openSheet(input, options, signal),
    async *write(records, options) {
      yield* (await workbook()).writeWorkbook(records, options);
    },
  },
} as Readonly<Record<RecordFormat, TextFormat | BinaryFormat>>;

/** The reader for a text that no option names the format of. */
const readDetected: TextReader = (text, options, input) => {
  const { sample, isWhole } = text;
  const detected = detectTextFormat(sample, isWhole, input);
  if (detected === "xml" && !options.delimiter)
    throw unreadable("This object is XML or HTML, and not CSV, TSV or JSON.");
  if (detected === "json" || (detected !== "yaml" && mayBeJson(sample)))
    return readJson(text, /^\s*\[/.test(sample), options);
  const format = RECORD_FORMATS[detected === "tsv" ? "tsv" : "csv"] as TextFormat;
  return format.read(text, options, input);
};

export async function detectBinary(input: Input): Promise<BinaryFormat | undefined> {
  for (const format of Object.values(RECORD_FORMATS))
    if ("detect" in format && (await format.detect(input))) return format;
  return undefined;
}

export async function openSource(input: Input, options: FormatOptions, signal: AbortSignal): Promise<Source> {
  const { from, path } = options;
  if (from && from in LOG_READERS) return openText(input, options, LOG_READERS[from as LogFormat]);
  const format = from ? RECORD_FORMATS[from as RecordFormat] : await detectBinary(input);
  if (format && "open" in format) return format.open(input, options, signal);
  return openText(input, options, path ? (text) => readUnder(path, text, options) : (format?.read ?? readDetected));
}

/** An empty object, such as a folder marker or Spark's `_SUCCESS`, is in no format, and stays empty. */
export async function isEmpty(input: Input): Promise<boolean> {
  return (await input.peek(1)).length === 0;
}

/** The object as a source that may have segments, or `undefined`. It stays open until the signal aborts. */
export async function openSegmented(
  input: Input,
  { from }: FormatOptions,
  signal: AbortSignal,
): Promise<Source | undefined> {
  if (from && from !== "parquet") return undefined;
  // The name says only whether the footer is worth fetching before the format is known.
  if (/\.parquet$/i.test(input.name)) return (await parquet()).openIfParquet(input, signal);
  return (await isParquet(input)) ? (await parquet()).openParquet(input, undefined, signal) : undefined;
}

/** The object in its own format, whichever that is, with the plan carried out. */
export async function* rewriteRecords(
  input: Input,
  plan: RecordPlan,
  options: FormatOptions,
  signal: AbortSignal,
): Bytes {
  if (await isEmpty(input)) return;
  const source = await openSource(input, options, signal);
  try {
    yield* source.rewrite(plan);
  } finally {
    await source.close();
  }
}
