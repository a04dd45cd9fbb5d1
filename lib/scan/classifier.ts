// The detector of `redactPii`, as a scan asks it: about a table's values, and about names that may be values.
import type { FieldVerdict } from "../api/transform.ts";
import { searchValues } from "../transforms/formats/search-values.ts";
import { Fields, type Status } from "../transforms/model/fields.ts";
import { loadNames } from "../transforms/pii/built-in/detector.ts";
import { common, given } from "../transforms/pii/built-in/names/lexicon.ts";
import { type NameClass, nameClassOf, type TraitsOf } from "../transforms/pii/columns/name-class.ts";
import { Examiner } from "../transforms/pii/examiner.ts";
import { PiiPlan } from "../transforms/pii/plan.ts";
import type { Rules } from "../transforms/pii/rules.ts";
import { CATEGORY_TYPES, DATE_OF_BIRTH, PII_TYPES, reportedType, typeFilter } from "../transforms/pii/types.ts";

const TYPES = [...PII_TYPES.filter(typeFilter(undefined)), ...CATEGORY_TYPES, DATE_OF_BIRTH, "USERNAME"];
const TYPES_IN_TEXT = new RegExp(`\\b(?:${PII_TYPES.join("|")})\\b`);

export interface Sampled {
  names: readonly string[];
  /** What the verdict rests on. */
  values: readonly string[];
  /** These are searched too. */
  more: readonly string[];
}

export interface Classified extends Pick<FieldVerdict, "holds" | "why"> {
  /** What the field's name suggests by itself. */
  status: Status | undefined;
  found: string[];
}

export class Classifier {
  readonly #rules: Rules;
  readonly #traitsOf: TraitsOf;

  private constructor(rules: Rules, traitsOf: TraitsOf) {
    this.#rules = rules;
    this.#traitsOf = traitsOf;
  }

  static async load(signal: AbortSignal): Promise<Classifier> {
    const context = { key: "", variant: undefined, payload: "", signal, count: (): void => {} };
    const rules = await new Examiner({ types: TYPES }).rules({ types: TYPES }, context, ({ type }) => type);
    return new Classifier(rules, (await loadNames()).traitsOf);
  }

  statusOf(path: readonly string[]): Status | undefined {
    return this.#rules.ofName(path)?.status;
  }

  classOf(text: string): NameClass {
    return nameClassOf(text, this.#traitsOf);
  }

  /** Whether it is a well-known given name. Surnames do not count, since many tables' names are surnames too. */
  isGivenName(word: string): boolean {
    return this.#traitsOf(word).every((traits) => given(traits) > 1);
  }

  isOrdinaryWord(word: string): boolean {
    return this.#traitsOf(word).every((traits) => common(traits) > 0);
  }

  /** The type of the first PII in a text, other than a person's name, which too many short texts resemble. */
  async typeIn(text: string): Promise<string | undefined> {
    const type = (await this.#rules.detect(text)).find((finding) => finding.type !== "NAME")?.type;
    return type && reportedType(type);
  }

  /** Classifies a table's fields together, since each one's verdict depends on those beside it. */
  async classify(columns: readonly Sampled[]): Promise<Classified[]> {
    const verdicts = new Map<string, Pick<Classified, "holds" | "why">>();
    const explain: Rules["explain"] = (path, { holds, why }) =>
      void verdicts.set(JSON.stringify(path), { holds: reportedType(holds), why });
    const plan = new PiiPlan({ ...this.#rules, explain });
    const fields = new Fields(plan);
    const placed = columns.map((column) => ({ ...column, field: fields.at(column.names) }));
    plan.sample(new Map(placed.map(({ field, values }) => [field, values])));

    const classified: Classified[] = [];
    for (const { names, field, values, more } of placed) {
      const verdict = verdicts.get(JSON.stringify(names)) ?? { holds: "text", why: "it has no values to judge by" };
      const searched = [...new Set([...values, ...more])].map((text) => ({ text, field, record: fields.newRecord() }));
      const editsOf = await searchValues(searched, fields, null);
      // Each replacement is the name of a type, perhaps in a nested format's quotes.
      const types = searched.flatMap(editsOf).flatMap(({ text }) => TYPES_IN_TEXT.exec(text)?.[0] ?? []);
      classified.push({ ...verdict, status: field.status, found: [...new Set(types)].sort() });
    }
    return classified;
  }
}
