// Reads a sample of one file: as records if a format has any there, and otherwise as `redactPii` would read it.
import { applyTransform } from "../api/stage.ts";
import type { Context, Input } from "../api/transform.ts";
import { S3Error } from "../s3/error.ts";
import { decompress } from "../transforms/decompress/decompress.ts";
import { FIND_NOTHING, openForEditing } from "../transforms/formats/edit.ts";
import { isPdf } from "../transforms/formats/pdf/detect.ts";
import { detectBinary, type FormatOptions } from "../transforms/formats/record-formats.ts";
import { type Coverage, holdsRecords, sampleRecords, sampleText } from "../transforms/formats/sample.ts";
import { unreadable } from "../transforms/model/errors.ts";
import { withoutAnchor } from "../transforms/model/paths.ts";
import type { TextPlan } from "../transforms/model/text-plan.ts";
import type { ReadingOptions, Table } from "../transforms/policy/options.ts";
import { DEFAULT_RECORD_LENGTH } from "../transforms/records/options.ts";
import { EncodingError } from "../transforms/text/encoding.ts";
import type { Classifier } from "./classifier.ts";
import { FieldTree } from "./field-tree.ts";

/** The field of the text that stands under no name. */
const RUNNING_TEXT = "(text)";

const QUOTED = /"(?:[^"\\]|\\.)*"/g;
/** The end of a refusal that tells of an option of `redactPii`, which a scan does not have. */
const ADVICE = / Set unreadable to .*/;
const BINARY_TABLE = /\.(?:parquet|avro|orc)$/i;

/** AWS's logs that have no header, by the keys that AWS gives them. */
const LOG_KEYS: readonly (readonly [key: RegExp, from: ReadingOptions["from"]])[] = [
  [/AWSLogs\/.*\/elasticloadbalancing\/.*_app\./, "alb"],
  [/AWSLogs\/.*\/CloudTrail\//, "cloudtrail"],
  [/AWSLogs\/.*\/vpcflowlogs\/.*\.log(?:\.gz)?$/, "vpc-flow"],
  [/(?:^|\/)E[A-Z\d]{10,14}\.\d{4}(?:-\d\d){3}\.\w+\.gz$/, "cloudfront"],
  [/\d{4}(?:-\d\d){5}-[A-F\d]{16}$/, "s3-access"],
];

export interface FileSample {
  fields: FieldTree;
  hasRecords: boolean;
  records: number;
  isCompressed: boolean;
  isCutShort: boolean;
  options: ReadingOptions;
  /** Why a part of it was not read, or why it was not read as records. */
  faults: string[];
}

export interface Reading {
  /** About how many bytes to look at, after decompression. */
  budget: number;
  declared: Table | undefined;
  classifier: Classifier;
  signal: AbortSignal;
}

export function contextFor({ key }: Input, signal: AbortSignal): Context<undefined> {
  return { key, variant: undefined, payload: "", signal, count: () => {} };
}

/** Says why a file was not read. It leaves out paths, and the names that a format's error quotes from the file. */
export function reasonOf(error: unknown): string {
  if (error instanceof EncodingError) return error.message;
  if (error instanceof S3Error) return error.message.replace(ADVICE, "").replace(QUOTED, '"…"');
  const { code, message } = Object(error) as NodeJS.ErrnoException;
  if (code) return `It could not be read (${code}).`;
  return (error as Error).constructor === Error ? message : "It could not be read.";
}

function optionsFor(key: string, declared: Table | undefined): ReadingOptions {
  if (declared) {
    const { name: _name, key: _key, fields: _fields, ...options } = declared;
    return options;
  }
  const from = LOG_KEYS.find(([pattern]) => pattern.test(key))?.[1];
  return from ? { from } : {};
}

/** Throws if nothing of the file can be read. */
export async function readFile(stored: Input, reading: Reading): Promise<FileSample> {
  const { budget, declared, signal } = reading;
  const input = await applyTransform(decompress(), stored, contextFor(stored, signal));
  const isCompressed = input.body !== stored.body;
  if (await isPdf(input)) throw unreadable("It is a PDF document, which a scan does not examine.");
  if (BINARY_TABLE.test(input.name) && !(await detectBinary(input)))
    throw unreadable("Its name is that of a table, but its bytes are in no format that can be read.");
  const options = optionsFor(stored.key, declared);
  const expectedNames = Object.keys(declared?.fields ?? {}).map(withoutAnchor);
  const format = { maxRecordLength: DEFAULT_RECORD_LENGTH, ...options, expectedNames } as FormatOptions;
  const coverage = { budget, maySeek: !isCompressed && stored.member === undefined };
  const sample: FileSample = {
    fields: new FieldTree(),
    hasRecords: true,
    records: 0,
    isCompressed,
    isCutShort: false,
    options,
    faults: [],
  };

  if (declared || options.from || (await holdsRecords(input))) {
    try {
      const hasEnd = await sampleRecords(input, format, coverage, signal, {
        columns: (columns) => sample.fields.declare(columns),
        row(row) {
          sample.fields.addRecord(row.names, (position) => row.value(position));
          sample.records++;
        },
      });
      return { ...sample, isCutShort: !hasEnd };
    } catch (error) {
      if (sample.records > 0) return { ...sample, faults: [`Only a part was read. ${reasonOf(error)}`] };
      const mayBeText = !declared && !(await detectBinary(input));
      const asText = mayBeText && (await readValues(input, sample, coverage, reading).catch(() => undefined));
      if (!asText) throw error;
      return { ...asText, faults: [`It was searched only as text. ${reasonOf(error)}`] };
    }
  }
  return readValues(input, sample, coverage, reading);
}

async function readValues(
  input: Input,
  sample: FileSample,
  coverage: Coverage,
  { classifier, signal }: Reading,
): Promise<FileSample> {
  const fields = new FieldTree();
  const removed = new Set<string>();
  const plan: TextPlan = {
    ...FIND_NOTHING,
    notesOn: ({ path, parent }) => ({ status: parent && classifier.statusOf(path), ignores: () => false }),
    async find(values) {
      for (const { text, field, isHolder } of values) {
        if (isHolder || field.role === "key" || field.role === "header") continue;
        const node = fields.at(field.path.length > 0 ? field.path : [RUNNING_TEXT]);
        node.uses++;
        node.addText(text);
      }
    },
  };
  const options = { format: undefined, table: {}, encoding: undefined, passesUnreadable: false, signal };
  const hasEnd = await sampleText(input, coverage, async function* (part) {
    yield* (await openForEditing(part, options))?.(plan, (kind) => removed.add(kind)) ?? [];
  });
  const faults = [...removed].map((kind) => `Only a part was read. It holds what cannot be examined: ${kind}.`);
  return { ...sample, fields, hasRecords: false, isCutShort: !hasEnd, options: {}, faults };
}
