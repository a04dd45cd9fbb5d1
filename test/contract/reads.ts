// A read is a GET or HEAD in the abstract. Twins differ in ETag and date, so each gets its own wording of it.
import fc from "fast-check";
import type { Call } from "./wire.ts";

const KiB = 1024;
const around = (edge: number) => [edge - 1, edge, edge + 1];

/** Where chunks, the held-back start and cache blocks end. */
export const EDGES = [0, 1, 2, 100, ...[64 * KiB, 256 * KiB, 2048 * KiB].flatMap(around)];

export interface Validators {
  etag: string;
  /** In milliseconds since the epoch. */
  modified: number;
  /** An ETag that must not match: the source's, if the bytes changed. */
  foreignEtag: string;
}

const TAGS = {
  own: ({ etag }: Validators) => etag,
  foreign: ({ foreignEtag }: Validators) => foreignEtag,
  unquoted: ({ etag }: Validators) => etag.replaceAll('"', ""),
  listed: ({ etag, foreignEtag }: Validators) => `${foreignEtag}, ${etag}`,
  any: () => "*",
};
const shifted = (ms: number) => (validators: Validators) => new Date(validators.modified + ms).toUTCString();
const DATES = { before: shifted(-1000), same: shifted(0), after: shifted(1000), unreadable: () => "yesterday" };
const VALUES = { ...TAGS, ...DATES };

export interface Read {
  method: "GET" | "HEAD";
  range?: string;
  /** The name of the query parameter that carries the range in place of the header. */
  rangeParameter?: string;
  ifRange?: "own" | "same" | "foreign" | "before";
  partNumber?: string;
  conditions?: Record<string, keyof typeof VALUES>;
  checksums?: boolean;
  overrides?: Record<string, string>;
}

const sometimes = <T>(value: fc.Arbitrary<T>, oneIn: number) =>
  fc.oneof({ weight: oneIn - 1, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary: value });

export const MALFORMED_RANGES = ["bytes=5-2", "bytes=-", "bytes=a-b", "bytes=0-0,2-3", "lines=0-1", "0-1"];

function ranges(size: number) {
  const near = [...EDGES.filter((edge) => edge < size), ...around(size).filter((at) => at >= 0), 2 ** 40];
  const offset = fc.oneof(fc.constantFrom(...near), fc.nat(size));
  const closed = fc.tuple(offset, offset).map((ends) => `bytes=${Math.min(...ends)}-${Math.max(...ends)}`);
  const [open, suffix] = [offset.map((at) => `bytes=${at}-`), offset.map((length) => `bytes=-${length}`)];
  return fc.oneof(closed, closed, open, suffix, fc.constantFrom(...MALFORMED_RANGES));
}

export function reads(size: number): fc.Arbitrary<Read> {
  const ranged = fc.record({
    range: ranges(size),
    rangeParameter: sometimes(fc.constantFrom("Range", "range"), 4),
    ifRange: sometimes(fc.constantFrom("own", "same", "foreign", "before"), 4),
  });
  const part = fc.record({ partNumber: fc.constantFrom("1", "1", "2", "10000") });
  const [tag, date] = [TAGS, DATES].map((values) => fc.constantFrom(...Object.keys(values)));
  const conditions = { "if-match": tag, "if-none-match": tag, "if-modified-since": date, "if-unmodified-since": date };
  const overrides = {
    "response-content-type": fc.constant("text/csv; charset=utf-8"),
    "response-content-disposition": fc.constant('attachment; filename="a&b 100%+.txt"'),
    "response-content-encoding": fc.constant("identity"),
    "response-content-language": fc.constant("de"),
    "response-cache-control": fc.constant("no-store, max-age=0"),
    "response-expires": fc.constant("Thu, 01 Jan 2037 00:00:00 GMT"),
  };
  const rest = fc.record({
    method: fc.constantFrom("GET", "GET", "HEAD"),
    conditions: sometimes(fc.record(conditions, { requiredKeys: [] }), 4),
    checksums: fc.boolean(),
    overrides: sometimes(fc.record(overrides, { requiredKeys: [] }), 4),
  });
  const selection = fc.oneof(fc.constant({}), ranged, ranged, ranged, part);
  return fc.tuple(selection, rest).map(([selected, others]) => ({ ...selected, ...others }) as Read);
}

/** Each of the four conditionals absent, true and false: 81 in all. */
export function everyCondition() {
  const choices = {
    "if-match": ["own", "foreign"],
    "if-none-match": ["own", "foreign"],
    "if-modified-since": ["before", "same"],
    "if-unmodified-since": ["before", "same"],
  };
  return Object.entries(choices).reduce<Read["conditions"][]>(
    (all, [name, values]) => all.flatMap((some) => [some, ...values.map((value) => ({ ...some, [name]: value }))]),
    [{}],
  );
}

/** S3 has neither If-Range nor a range in the query, so a plain object is asked for what they should come to. */
export function inPlainTerms(read: Read): Read {
  const applies = read.ifRange !== "foreign" && read.ifRange !== "before";
  return { ...read, range: applies ? read.range : undefined, rangeParameter: undefined, ifRange: undefined };
}

export function callOf(read: Read, key: string, validators: Validators | undefined): Call {
  const headers: Record<string, string> = {};
  const query = { ...read.overrides };
  const conditions = { ...read.conditions, ...(read.ifRange && { "if-range": read.ifRange }) };
  for (const [name, value] of Object.entries(conditions)) headers[name] = VALUES[value](validators as Validators);
  if (read.range && read.rangeParameter) query[read.rangeParameter] = read.range;
  else if (read.range) headers.range = read.range;
  if (read.partNumber) query.partNumber = read.partNumber;
  if (read.checksums) headers["x-amz-checksum-mode"] = "ENABLED";
  return { method: read.method, key, query, headers };
}
