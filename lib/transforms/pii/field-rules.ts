import { PathMatcher } from "../model/paths.ts";
import type { AllowList } from "./allow-list.ts";
import { categoryOf } from "./field-names/categories.ts";
import { evidenceOf, withoutTypeTags } from "./field-names/evidence.ts";
import type { PiiPolicy } from "./policy.ts";
import type { NameRule, Rules, TypeOf } from "./rules.ts";
import { CATEGORY_TYPES } from "./types.ts";

const KNOWN: NameRule = { status: "known" };

/** The user's rule for a field, the longest path first, or else what its name suggests. */
export function nameRules(
  fields: PiiPolicy["fields"] = {},
  wants: (type: string) => boolean,
  allowed: AllowList,
  isOrdinaryPhrase: (value: string) => boolean = () => false,
): Rules["ofName"] {
  const named = new PathMatcher(Object.keys(fields));
  const wantsCategory = CATEGORY_TYPES.some(wants);

  function unlessAllowed(typeOf: TypeOf): TypeOf {
    return (value) => {
      const type = typeOf(value);
      return type && !allowed.has(value) ? type : undefined;
    };
  }

  return (path) => {
    const direct = named.matches(path);
    const paths = direct.length > 0 ? direct : named.matches(withoutTypeTags(path));
    const type = paths[0] && fields[paths[0]];
    if (type === "keep") return { status: "kept", paths };
    if (type) return { status: "protected", paths, type, typeOf: unlessAllowed(() => type) };
    const category = wantsCategory ? categoryOf(path) : undefined;
    if (category && wants(category))
      return { status: "sensitive", type: category, typeOf: unlessAllowed(() => category) };
    const wanted = evidenceOf(path).filter((evidence) => wants(evidence.type));
    const kinds = wanted.filter(({ condition }) => !condition);
    if (!kinds[0]) return wanted[0] && KNOWN;
    const typeOf: TypeOf = (value) =>
      kinds.find(({ ambiguous, fits }) => fits(value) && !(ambiguous && isOrdinaryPhrase(value)))?.type;
    return { status: "sensitive", type: kinds[0].type, typeOf: unlessAllowed(typeOf) };
  };
}
