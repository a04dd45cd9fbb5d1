import type { AllowList } from "./allow-list.ts";
import { evidenceOf, fieldWords } from "./field-evidence.ts";
import type { PiiPolicy } from "./policy.ts";
import type { FieldRule, Rules } from "./rules.ts";

/** A rule's dotted path is matched against this many of a value's nearest names. */
const MAX_PATH_NAMES = 16;

const PLACE_FIELD = /(?:^| )(?:city|town|state|province|county|country)(?: ?name)?$/;
/** `Austin` is a town here. Two words may be a person in the wrong column, and the user's own lists score 1. */
const PLACE: FieldRule = {
  kind: "doubt",
  rejects: ({ type, score }, value) => type === "NAME" && score < 1 && !/\s/.test(value),
};

const squeezed = (name: string): string => fieldWords(name).replaceAll(" ", "");

/** The user's rule for a field, the longest path first, or else what its name suggests. */
export function fieldRules(
  fields: PiiPolicy["fields"],
  wants: (type: string) => boolean,
  allowed: AllowList,
  isOrdinaryPhrase: (value: string) => boolean = () => false,
): Rules["field"] {
  const named = new Map(Object.entries(fields ?? {}).map(([name, type]) => [squeezed(name), type]));

  function namedType(path: readonly string[]): string | undefined {
    const names = path.slice(-MAX_PATH_NAMES).map(squeezed);
    return names.map((_, index) => named.get(names.slice(index).join(""))).find((type) => type !== undefined);
  }

  function judge(type: string, fits: (value: string) => boolean, explicit: boolean): FieldRule {
    const typeOf = (value: string): string | undefined =>
      fits(value.trim()) && !allowed.has(value.trim()) ? type : undefined;
    return { kind: "judge", type, typeOf, explicit };
  }

  return (path) => {
    const type = named.size > 0 ? namedType(path) : undefined;
    if (type === "keep") return { kind: "keep" };
    if (type) return judge(type, (value) => value !== "", true);
    const evidence = evidenceOf(path);
    if (!evidence) return wants("NAME") && PLACE_FIELD.test(fieldWords(path.at(-1) ?? "")) ? PLACE : undefined;
    if (!wants(evidence.type)) return undefined;
    const { ambiguous, fits } = evidence;
    return judge(evidence.type, (value) => fits(value) && !(ambiguous && isOrdinaryPhrase(value)), false);
  };
}
