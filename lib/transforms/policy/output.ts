// One object under its rules: its bytes, and headers and errors that give away nothing which the rules hide.
import { type Segments, segmented, wrapSegments } from "../../api/segments.ts";
import type { Input, ObjectHeaders } from "../../api/transform.ts";
import type { Bytes } from "../../bytes/bytes.ts";
import { S3Error } from "../../s3/error.ts";
import { type FormatOptions, openSegmented, rewriteRecords } from "../formats/record-formats.ts";
import { looseName, withoutAnchor } from "../model/paths.ts";
import { DEFAULT_RECORD_LENGTH } from "../records/options.ts";
import { isSizedByMetadata, type PlanContext, recordPlan } from "./plan.ts";
import { fieldRules, type Rules } from "./rules.ts";

/** Quoted text in a message, unless it is a delimiter. */
const QUOTED = /(?<!delimiter |delimiter "\\?.)"(?:[^"\\]|\\.)*"/g;

/** User metadata and a download's file name are the uploader's own words, which no rule covers. */
export function outputHeaders({ contentType, contentLanguage, cacheControl, expires }: ObjectHeaders): ObjectHeaders {
  const withoutName = contentType?.replace(/;\s*(?:file)?name\*?\s*=\s*(?:"[^"]*"|[^;]*)/gi, "");
  return { contentType: withoutName, contentLanguage, cacheControl, expires, metadata: {} };
}

function formatOptions({ reading, fields }: Rules): FormatOptions {
  const expectedNames = Object.keys(fields).map(withoutAnchor);
  return { maxRecordLength: DEFAULT_RECORD_LENGTH, ...reading, expectedNames } as FormatOptions;
}

/** Takes the names of hidden columns out of a format's error, which may quote any of them. */
export function withoutHiddenNames(error: unknown, rules: Rules): unknown {
  if (!(error instanceof S3Error) || !error.permanent) return error;
  const shown = fieldRules(rules).flatMap(({ path, action }) => (action === "drop" ? [] : looseName(path)));
  const message = error.message.replace(QUOTED, (name) => (shown.includes(looseName(name)) ? name : "(name withheld)"));
  return message === error.message
    ? error
    : new S3Error(error.code, message, { status: error.status, permanent: true });
}

export function outputBody(input: Input, rules: Rules, context: PlanContext): () => Bytes {
  const body = (): Bytes => rewrite(input, rules, context);
  if (!isSizedByMetadata(rules)) return body;
  return segmented(body, { inputBody: input.body, open: () => openSegments(input, rules, context) });
}

async function openSegments(input: Input, rules: Rules, context: PlanContext): Promise<Segments | undefined> {
  async function* withholding<Item>(read: () => AsyncIterable<Item>): AsyncIterable<Item> {
    try {
      yield* read();
    } catch (error) {
      throw withoutHiddenNames(error, rules);
    }
  }
  try {
    const source = await openSegmented(input, formatOptions(rules), context.signal);
    const segments = source?.segments?.(await recordPlan(rules, context));
    if (!segments) await source?.close();
    return segments && wrapSegments(segments, withholding);
  } catch (error) {
    throw withoutHiddenNames(error, rules);
  }
}

async function* rewrite(input: Input, rules: Rules, context: PlanContext): Bytes {
  try {
    yield* rewriteRecords(input, await recordPlan(rules, context), formatOptions(rules), context.signal);
  } catch (error) {
    throw withoutHiddenNames(error, rules);
  }
}
