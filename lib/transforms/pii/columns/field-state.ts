// What the plan knows of one field: the rule of its name, its first values, and the verdict that follows from both.
import { detached, type Field, type FieldNotes, type Status } from "../../model/fields.ts";
import type { Inert } from "../../model/text-plan.ts";
import { LOG_LEAD } from "../built-in/log-lines.ts";
import { isWrapper } from "../field-names/evidence.ts";
import { isUsersRule, type NameRule, type Rules } from "../rules.ts";
import { isInertText } from "./inert.ts";
import { type Profile, positionOf } from "./unnamed.ts";
import { LONGEST_SAMPLED, SAMPLE_SIZE, type Verdict, verdictOfName } from "./verdict.ts";

/** A field with fewer values keeps them, and is classified again when more come. */
const SETTLED_SIZE = 16;
const MOST_REMEMBERED = 256;
const LONGEST_REMEMBERED = 64;
const HASHED_LENGTH = 6;
const ONLY_UNSIGNED: Inert = { wholeDigits: 0, hasAllUnsigned: true, hasHexCodes: false, hasTimes: false };
const LOG_LEVEL = /^(?:trace|debug|info|notice|warn|warning|error|crit|critical|severe|fatal)$/i;

const UNKNOWN: NameRule = { status: "protected", paths: [], type: "REDACTED", typeOf: () => "REDACTED" };

export class FieldState implements FieldNotes {
  readonly status: Status | undefined;
  readonly byName: NameRule | undefined;
  verdict: Verdict;
  /** Its first values, until there are enough for a last verdict. */
  sample: string[] | undefined;
  /** What its neighbours need to know of its sample, if it has no name. */
  profile: Profile | undefined;
  /** Whether it holds the level of a log's records. */
  isLogLevel = false;
  /** What detectors see before each of its values. */
  lead: string;
  /** The values in which a search is sure to find nothing. */
  inert: Inert | undefined;
  /** Its name, written as in JSON, if detectors know that as a label. */
  readonly #label: string;
  /** Values in which a search has found nothing, by `quickHash`. */
  #clean: Map<number, string> | undefined;
  #offered = 0;

  constructor(field: Omit<Field, "notes" | "status">, rules: Rules) {
    const own = field.role === "unknown" ? UNKNOWN : field.parent && rules.ofName(field.path);
    const above = field.parent && stateOf(field.parent).byName;
    // What the user said of a field holds for all that is nested in it, unless a longer path says otherwise.
    this.byName = isUsersRule(above) && !isUsersRule(own) ? above : own;
    this.status = this.byName?.status;
    this.verdict = verdictOfName(this.byName);
    if (field.role === "key") this.verdict.rejects = rules.rejectsInKey;
    // A header names columns, and not people.
    if (field.role === "header") this.verdict.rejects = ({ type }) => type === "NAME";
    this.sample = field.role === "value" && field.parent ? [] : undefined;
    this.lead = this.#label = field.role === "value" && rules.isLabel?.(field.name) ? `"${field.name}":"` : "";
    this.inert = this.#label === "" ? rules.inert : undefined;
  }

  ignores(text: string): boolean {
    if (this.sample) return false;
    if (!this.verdict.typeOf && this.isInert(text)) return true;
    return this.#clean?.get(quickHash(text)) === text;
  }

  /** Whether `rememberClean` would take another value. */
  get hasRoom(): boolean {
    return !this.sample && this.#offered < MOST_REMEMBERED;
  }

  /** Whether a search is sure to find nothing. */
  isInert(text: string): boolean {
    return this.inert !== undefined && isInertText(text, this.inert);
  }

  rememberClean(text: string): void {
    const hash = quickHash(text);
    this.#clean ??= new Map();
    if (this.#clean.get(hash) === text) return;
    this.#offered++;
    if (text.length <= LONGEST_REMEMBERED && !this.#clean.has(hash)) this.#clean.set(hash, detached(text));
  }

  setVerdict(verdict: Verdict, isInLog: boolean, rules: Rules): void {
    this.verdict = verdict;
    // In a column of numbering, only a secret outweighs the verdict.
    const hasAllUnsigned =
      verdict.isNumbering === true && (!this.#label || rules.labelsSecretDigits?.(this.#label) === false);
    if (this.#label) this.inert = hasAllUnsigned ? ONLY_UNSIGNED : undefined;
    else this.inert = rules.inert && { ...rules.inert, hasAllUnsigned };
    this.lead = isInLog ? LOG_LEAD + (this.#label || '"') : this.#label;
    if ((this.sample?.length ?? 0) >= SETTLED_SIZE) this.sample = undefined;
  }

  /** Returns whether the sample took it. */
  addToSample(value: string): boolean {
    if (!this.sample || this.sample.length >= SAMPLE_SIZE) return false;
    const start = value.slice(0, LONGEST_SAMPLED);
    if (start.trim() === "") return false;
    this.isLogLevel = (this.sample.length === 0 || this.isLogLevel) && LOG_LEVEL.test(start);
    this.sample.push(detached(start));
    return true;
  }
}

/** Of the length and the last characters. A set of strings would hash all of each new one, in a call that costs more. */
function quickHash(text: string): number {
  let hash = text.length;
  for (let at = Math.max(0, hash - HASHED_LENGTH); at < text.length; at++)
    hash = (Math.imul(hash, 31) + text.charCodeAt(at)) & 0x3fffffff;
  return hash;
}

export function stateOf(field: Field): FieldState {
  return field.notes as FieldState;
}

/** The field that holds this one and its siblings. */
export function recordOf(field: Field): Field | undefined {
  let own = field;
  while (own.parent?.parent && isWrapper(own.name)) own = own.parent;
  return own.parent;
}

/** With the names above, since an address's coordinates are personal if the record around the address is. */
function namesIn(record: Field | undefined): string[] {
  const names = Array.from(record?.children.values() ?? [], ({ name }) => name);
  const isPlace = record?.path.slice(-3).some((name) => /^(?:address|location|geo|position|coords?)/i.test(name));
  return isPlace ? names.concat(namesIn(record?.parent)) : names;
}

function profilesIn(record: Field | undefined): Profile[] {
  const unnamed = [...(record?.children.values() ?? [])].filter((field) => stateOf(field).profile);
  unnamed.sort((a, b) => (positionOf(a.name) as number) - (positionOf(b.name) as number));
  return unnamed.map((field) => stateOf(field).profile as Profile);
}

/** Gives each of the fields a verdict from its sample. */
export function classify(fields: ReadonlySet<Field> | readonly Field[], rules: Rules): void {
  for (const field of fields) {
    const state = stateOf(field);
    const isUnnamed = field.parent === recordOf(field) && positionOf(field.name) !== undefined;
    if (isUnnamed && state.sample) state.profile = rules.profile?.(state.sample);
  }
  const records = new Map<Field | undefined, { siblings: string[]; isLog: boolean; row: Profile[] }>();
  for (const field of fields) {
    const state = stateOf(field);
    const parent = recordOf(field);
    const record = records.get(parent) ?? {
      siblings: namesIn(parent),
      row: profilesIn(parent),
      isLog: [...(parent?.children.values() ?? [])].some((sibling) => stateOf(sibling).isLogLevel),
    };
    records.set(parent, record);
    const { siblings, row } = record;
    const unnamed = state.profile && row.length > 1 ? { row, index: row.indexOf(state.profile) } : undefined;
    const column = { path: field.path, siblings, sample: state.sample ?? [], unnamed };
    state.setVerdict(rules.classify?.(column, state.byName) ?? state.verdict, record.isLog, rules);
  }
}
