import type { AllowList } from "./allow-list.ts";
import { evidenceOf, withoutTypeTags } from "./field-names/evidence.ts";
import { fieldWords } from "./field-names/words.ts";
import type { PiiPolicy } from "./policy.ts";
import type { FieldRule, Rules } from "./rules.ts";

/** A rule's dotted path is matched against this many of a value's nearest names. */
const MAX_PATH_NAMES = 16;

/** For a name that is known, but says nothing until its column is judged. */
const UNDECIDED: FieldRule = { kind: "doubt", rejects: () => false };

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

  function judge(type: string, typeOfValue: (value: string) => string | undefined, explicit: boolean): FieldRule {
    const typeOf = (value: string): string | undefined => {
      const found = typeOfValue(value.trim());
      return found && !allowed.has(value.trim()) ? found : undefined;
    };
    return { kind: "judge", type, typeOf, explicit };
  }

  return (path) => {
    const type = named.size > 0 ? (namedType(path) ?? namedType(withoutTypeTags(path))) : undefined;
    if (type === "keep") return { kind: "keep" };
    if (type) return judge(type, (value) => (value === "" ? undefined : type), true);
    const wanted = evidenceOf(path).filter((evidence) => wants(evidence.type));
    const kinds = wanted.filter(({ condition }) => !condition);
    if (!kinds[0]) return wanted[0] && UNDECIDED;
    const typeOf = (value: string): string | undefined =>
      kinds.find(({ ambiguous, fits }) => fits(value) && !(ambiguous && isOrdinaryPhrase(value)))?.type;
    return judge(kinds[0].type, typeOf, false);
  };
}
