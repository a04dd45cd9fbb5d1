import * as z from "zod/mini";
import { matchesWildcard } from "../bytes/wildcard.ts";
import { mediaType } from "./object-headers.ts";
import { parseOptions } from "./options.ts";
import { payloadSettings } from "./payload.ts";
import { type Input, READS, type Reads, type RequestInfo } from "./transform.ts";

/** Text or a regular expression. Of a list, any one may match. */
export type Pattern = string | RegExp | readonly (string | RegExp)[];

function matches(pattern: Pattern, text: string, matchesText: (wanted: string) => boolean): boolean {
  // Unlike `test`, `search` keeps no state in an expression with the `g` flag.
  return [pattern].flat().some((one) => (typeof one === "string" ? matchesText(one) : text.search(one) >= 0));
}

/** Keys differ by case in S3, but `A.CSV` is as much a CSV as `a.csv`. */
function withLowerSuffix(path: string): string {
  return path.replace(/\.[^/]*$/, (suffix) => suffix.toLowerCase());
}

/** Two stars and a slash also stand for no folder at all. */
function spellings(glob: string): string[] {
  const at = glob.indexOf("**/");
  if (at < 0) return [glob];
  return spellings(glob.slice(at + 3)).flatMap((rest) => [glob.slice(0, at) + rest, `${glob.slice(0, at)}*/${rest}`]);
}

export function matchesKey(pattern: Pattern, key: string): boolean {
  return matches(pattern, key, (wanted) =>
    spellings(wanted).some(
      (glob) => matchesWildcard(glob, key) || matchesWildcard(withLowerSuffix(glob), withLowerSuffix(key)),
    ),
  );
}

function matchesType(pattern: Pattern, contentType: string | undefined): boolean {
  const type = mediaType(contentType);
  return matches(pattern, type, (wanted) => matchesWildcard(mediaType(wanted), type));
}

function matchesName(pattern: Pattern, name: string): boolean {
  return matches(pattern, name, (wanted) => matchesWildcard(wanted, name));
}

/** For values that people type or save in a file, so case and the space around them do not count. */
function matchesValue(pattern: Pattern, value: string | undefined): boolean {
  const text = value?.trim();
  return text !== undefined && matches(pattern, text, (wanted) => wanted.trim().toLowerCase() === text.toLowerCase());
}

/** In a pattern, the slash after an archive's suffix. A regular expression escapes it, and may close a group first. */
const INTO_ARCHIVE = /(?<=\b(zip|tar(\\?\.\w+)?|t(gz|bz2?|xz|zst|lz4))\)?\\?)\//gi;

export type Predicate = (request: RequestInfo) => boolean | Promise<boolean>;

/** All that is given must hold. */
export interface Condition {
  /** `*` is any text, slashes included. After `decompress()`, `a.csv.gz` also counts as `a.csv`. */
  key?: Pattern;
  /** Of the bytes that reach this stage, without parameters: `text/csv` or `text/*`. */
  contentType?: Pattern;
  /** The caller's name. `*` is any text. */
  caller?: Pattern;
  /** The source's annotations, by name. */
  annotation?: Readonly<Record<string, Pattern>>;
  /** The whole payload, or values in a payload that is a JSON object. */
  payload?: Pattern | Readonly<Record<string, Pattern | number | boolean>>;
  test?: Predicate;
  /** What `test` reads of the source. */
  reads?: Reads;
}

function patternSchema(text: z.ZodMiniString<string> = z.string()): z.ZodMiniType {
  const one = [text.check(z.minLength(1)), z.instanceof(RegExp, { error: "must be a RegExp" })] as const;
  return z.union([...one, z.array(z.union(one)).check(z.minLength(1))]);
}

function byName(value: z.ZodMiniType): z.ZodMiniType {
  return z.record(z.string(), value).check(z.refine((values) => Object.keys(values).length > 0, "must not be empty"));
}

/** A mistake here would serve the source where it should have been transformed, so nothing is let through. */
export function checkCondition(condition: Condition): void {
  const without = (syntax: RegExp, message: string): z.ZodMiniType =>
    patternSchema(z.string().check(z.refine((text) => !syntax.test(text), message)));
  const schema = z.strictObject({
    key: z.optional(without(/\{.*,.*\}|\[.+\]/, "only * and ? are special: use a list or a RegExp")),
    contentType: z.optional(without(/^[^/*]+$/, "must be a type such as text/csv")),
    caller: z.optional(without(/^arn:/, "must be a name: use test to look at caller.arn")),
    annotation: z.optional(byName(patternSchema())),
    payload: z.optional(z.union([patternSchema(), byName(z.union([patternSchema(), z.number(), z.boolean()]))])),
    test: z.optional(z.custom((test) => typeof test === "function", "must be a function")),
    reads: z.optional(z.array(z.enum(READS))),
  });
  parseOptions("when", schema, condition);
  const given = Object.entries(condition).filter(([name]) => name !== "reads");
  const unset = given.find(([, value]) => value === undefined);
  if (unset) throw new TypeError(`when: ${unset[0]} is undefined. Give it a value, or leave it out.`);
  if (given.length === 0)
    throw new TypeError("when: the condition is empty. Give key, contentType, caller, annotation, payload or test.");
}

/** Whether the parts about the request hold. Those that cost nothing come first. */
export async function holdsForRequest(condition: Condition, request: RequestInfo): Promise<boolean> {
  const { caller, payload, annotation = {}, test } = condition;
  if (caller && !matchesName(caller, request.caller.name)) return false;
  if (payload && !matchesPayload(payload, request.payload)) return false;
  for (const [name, pattern] of Object.entries(annotation))
    if (!matchesValue(pattern, await request.annotation(name))) return false;
  const verdict = test ? await test(request) : true;
  if (typeof verdict !== "boolean") throw new TypeError("when: the predicate must return true or false.");
  return verdict;
}

/** Whether the parts about the bytes hold. Earlier stages may have changed their name and type. */
export function holdsForInput(condition: Condition, input: Input): boolean {
  const { contentType } = condition;
  return holdsForName(condition, input) && (!contentType || matchesType(contentType, input.headers.contentType));
}

export function holdsForName({ key: pattern }: Condition, { key, name }: Pick<Input, "key" | "name">): boolean {
  if (!pattern) return true;
  // A ZIP entry counts as lying beside its archive: its own folders must not pass for the bucket's.
  const renamed = key.slice(0, key.lastIndexOf("/") + 1) + name.split("/").at(-1);
  return (
    matchesKey(pattern, key) || matchesKey(pattern, renamed) || (name !== key && matchesInside(pattern, key, name))
  );
}

/** `*.zip/hr/*` matches an archive and then a path in it. A pattern reaches inside only if it names an archive. */
function matchesInside(pattern: Pattern, key: string, name: string): boolean {
  return [pattern].flat().some((one) => {
    if (typeof one !== "string") return one.source.search(INTO_ARCHIVE) >= 0 && matchesKey(one, `${key}/${name}`);
    return [...one.matchAll(INTO_ARCHIVE)].some(
      ({ index }) => matchesKey(one.slice(0, index), key) && matchesKey(one.slice(index + 1), name),
    );
  });
}

function matchesPayload(wanted: NonNullable<Condition["payload"]>, payload: string): boolean {
  if (typeof wanted === "string" || wanted instanceof RegExp || Array.isArray(wanted))
    return matchesValue(wanted as Pattern, payload);
  const settings = payloadSettings(payload);
  return Object.entries(wanted).every(([name, pattern]) => {
    const text = ["string", "number", "boolean"].includes(typeof settings[name]) ? String(settings[name]) : undefined;
    return matchesValue(typeof pattern === "object" ? pattern : String(pattern), text);
  });
}
