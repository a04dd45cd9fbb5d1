// What the options come to for one request. The plan in `plan.ts` applies these rules to a format's values.
import type { Fill, Inert } from "../model/text-plan.ts";
import type { NameClass } from "./columns/name-class.ts";
import type { Profile } from "./columns/unnamed.ts";
import type { Column, Verdict } from "./columns/verdict.ts";
import type { Finding } from "./detector.ts";

/** A piece of text that is about to be replaced. */
export interface Found {
  type: string;
  /** With every escape decoded. */
  text: string;
  /** With only the format's own escapes decoded: the characters that a mask stands in for. */
  literal: string;
  /** The column, key or element that holds it. */
  field: string | undefined;
}

/** The type of a whole value, given its field. Without one, the value is searched like any text. */
export type TypeOf = (value: string) => string | undefined;

/** Whether a field speaks against a finding. `found` is the part of the value that the finding covers. */
export type Rejects = (finding: Finding, found: string, value: string) => boolean;

/** What a field's name says. `paths` are those in the user's `fields` that match it, the one that counts first. */
export type NameRule =
  | { status: "kept"; paths: readonly string[] }
  | { status: "protected"; paths: readonly string[]; type: string; typeOf: TypeOf }
  | { status: "sensitive"; type: string; typeOf: TypeOf }
  | { status: "known" };

export function isUsersRule(rule: NameRule | undefined): rule is NameRule & { paths: readonly string[] } {
  return rule?.status === "kept" || rule?.status === "protected";
}

export interface Replacer {
  (found: Found): string;
  fill?(type: string): Omit<Fill, "count"> | undefined;
}

export interface Rules {
  /** The user's `fields`. */
  named?: Readonly<Record<string, string>> | undefined;
  ofName(path: readonly string[]): NameRule | undefined;
  /** Refines the rule of a column's name by its values. */
  classify?(column: Column, byName: NameRule | undefined): Verdict;
  /** Measures a column that has no name, for the verdicts of those beside it. */
  profile?: ((sample: readonly string[]) => Profile) | undefined;
  /** Whether a short value is more like a person's name or a thing's. Given if the built-in detector looks for names. */
  classOf?: ((value: string) => NameClass) | undefined;
  /** Whether the built-in detector is to find this type. */
  findsBuiltIn?(type: string): boolean;
  /** Hears of each verdict, for the report. */
  explain?: ((path: readonly string[], verdict: Verdict, warning: string | undefined) => void) | undefined;
  /** For the text of keys. */
  rejectsInKey?: Rejects | undefined;
  /** Checked, wanted findings, in any order. They may overlap. */
  detect(text: string): Promise<readonly Finding[]>;
  /** Whether `detect` makes something of this name before a value. */
  isLabel?: ((name: string) => boolean) | undefined;
  /** Whether `detect` may take digits alone for a secret, after this label. */
  labelsSecretDigits?: ((label: string) => boolean) | undefined;
  /** The values in which `detect` finds nothing if they stand alone. */
  inert?: Inert | undefined;
  /** Whether a word of a record's name column is that name in the record's text too. */
  mayBeName?: ((word: string) => boolean) | undefined;
  /** Plain text, which the format escapes. Called once for each match. */
  replace(found: Found): string;
  /** Hears of values that became null instead of their replacement. */
  countNulls?: ((values: number) => void) | undefined;
  /** What every value becomes in a field that the user gave this type, if that can be said without seeing it. */
  fill?(type: string): Fill | undefined;
}
