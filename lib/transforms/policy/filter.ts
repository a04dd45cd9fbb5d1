// Row filters. A value is compared as what the policy wrote: a number as a number, a date as a date, and text as text.
import { unreadable } from "../model/errors.ts";
import type { FieldBounds, FieldFilter, FieldText } from "../model/record-plan.ts";
import type { FieldTest, FilterValue, RowFilter } from "./options.ts";
import { compareMoments, compareNumbers, momentText, numberText, parseMoment, parseNumber } from "./scalars.ts";

const PLACEHOLDER = /\$\{([^{}]+)\}/g;

type Relation = "in" | "not" | "gt" | "gte" | "lt" | "lte";

const HOLDS_FOR_ORDER = {
  gt: (order: number): boolean => order > 0,
  gte: (order: number): boolean => order >= 0,
  lt: (order: number): boolean => order < 0,
  lte: (order: number): boolean => order <= 0,
};

/** One test of one field. `in` and `not` may have several values, and a bound has one. */
export interface FieldCondition {
  path: string;
  relation: Relation;
  values: readonly FilterValue[];
}

/** All must hold. */
export type Conditions = readonly FieldCondition[];

function inOrder(values: readonly FilterValue[]): FilterValue[] {
  return [...new Set(values)].sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));
}

function relationsOf(test: FieldTest): [string, unknown][] {
  return typeof test === "object" && !Array.isArray(test) ? Object.entries(test) : [["in", test]];
}

export function conditionsOf(filter: RowFilter): Conditions {
  return Object.entries(filter).flatMap(([path, test]) =>
    relationsOf(test).map(([relation, values]) => ({
      path,
      relation: relation as Relation,
      values: inOrder([values].flat() as FilterValue[]),
    })),
  );
}

/** The name in each `${name}`. */
export function placeholdersOf(conditions: Conditions): string[] {
  const texts = conditions.flatMap(({ values }) => values.map(String));
  return texts.flatMap((text) => Array.from(text.matchAll(PLACEHOLDER), ([, name]) => name as string));
}

/** Replaces each `${name}`. What takes its place is only ever a value. */
export function withPlaceholdersFilled(conditions: Conditions, fill: (name: string) => string): Conditions {
  const hasPlaceholder = (value: FilterValue): value is string => typeof value === "string" && value.includes("${");
  return conditions.map((condition) => {
    if (!condition.values.some(hasPlaceholder)) return condition;
    const values = condition.values.map((value) =>
      hasPlaceholder(value) ? value.replace(PLACEHOLDER, (_, name: string) => fill(name)) : value,
    );
    return { ...condition, values: inOrder(values) };
  });
}

/** Gives a text's order against the bound, or NaN if it is of another kind. */
function orderAgainst(bound: FilterValue): (text: string) => number {
  const [number, moment] = [parseNumber(String(bound)), parseMoment(String(bound))];
  if (number)
    return (text) => {
      const own = parseNumber(text);
      return own ? compareNumbers(own, number) : Number.NaN;
    };
  if (moment)
    return (text) => {
      const own = parseMoment(text);
      return own ? compareMoments(own, moment) : Number.NaN;
    };
  const bytes = Buffer.from(String(bound));
  return (text) => Buffer.from(text).compare(bytes);
}

function isOneOf(values: readonly FilterValue[]): (text: string) => boolean {
  const texts = new Set(values.map(String));
  const spellings: ((text: string) => string | undefined)[] = [];
  const numbers = new Set(values.filter((value) => typeof value === "number").map((value) => asNumber(String(value))));
  const moments = new Set(values.map((value) => asMoment(String(value))).filter((moment) => moment !== undefined));
  // A float column holds the id 7 as 7.0.
  if (values.some((value) => typeof value === "string" && /^-?\d+$/.test(value)))
    spellings.push((text) => /^(-?\d+)\.0+$/.exec(text)?.[1]);
  if (values.some((value) => typeof value === "boolean"))
    spellings.push((text) => /^(?:true|false)$/i.exec(text)?.[0].toLowerCase());
  return (text) =>
    texts.has(text) ||
    (numbers.size > 0 && numbers.has(asNumber(text))) ||
    (moments.size > 0 && moments.has(asMoment(text) ?? "")) ||
    spellings.some((spell) => texts.has(spell(text) ?? ""));
}

function asNumber(text: string): string | undefined {
  const number = parseNumber(text);
  return number && numberText(number);
}

function asMoment(text: string): string | undefined {
  const moment = parseMoment(text);
  return moment && momentText(moment);
}

/**
 * Why a bound cannot decide on a value, if it cannot. A word such as `n/a` is in no range. But `15/04/2021` or `51,234`
 * may be, and its row must not go missing.
 */
export function whyIncomparable({ path, relation, values }: FieldCondition, text: FieldText): string | undefined {
  if (relation === "in" || relation === "not" || text === null || !/\d/.test(text)) return undefined;
  const bound = values[0] as FilterValue;
  if (!Number.isNaN(orderAgainst(bound)(text))) return undefined;
  const form = orderOf(bound) === "number" ? "a plain number, such as 1234.5" : "an ISO date, such as 2021-04-15";
  return `The filter on ${JSON.stringify(path)} cannot compare a value that is not ${form}.`;
}

function textTest(condition: FieldCondition, onUnreadable: () => void): (text: string) => boolean {
  const { relation, values } = condition;
  if (relation === "in") return isOneOf(values);
  if (relation === "not") {
    const isExcluded = isOneOf(values);
    // A list or an object is no single value, and may hold one that is excluded.
    return (text) => !isExcluded(text) && !/^(?:\[.*\]|\{.*\})$/s.test(text);
  }
  const [orderOfText, holds] = [orderAgainst(values[0] as FilterValue), HOLDS_FOR_ORDER[relation]];
  return (text) => {
    const order = orderOfText(text);
    if (!Number.isNaN(order)) return holds(order);
    const refusal = whyIncomparable(condition, text);
    if (refusal) throw unreadable(refusal);
    onUnreadable();
    return false;
  };
}

/** A null or missing field matches nothing. Nor does a word where the bound is a number or a date, which is reported. */
export function conditionTest(
  condition: FieldCondition,
  onUnreadable: () => void = () => {},
): (value: FieldText) => boolean {
  const test = textTest(condition, onUnreadable);
  return (value) => value !== null && test(value);
}

/** The order that `orderAgainst` compares by. */
function orderOf(value: FilterValue): FieldBounds["order"] {
  return parseNumber(String(value)) ? "number" : parseMoment(String(value)) ? "moment" : "text";
}

/** Whether a row group with these bounds may have a match. Bounds of another kind than the value rule nothing out. */
function mayHoldWithin({ relation, values }: FieldCondition, { order, min, max }: FieldBounds): boolean {
  if (relation === "not") return true;
  return values.some((value) => {
    if (typeof value === "boolean" || orderOf(value) !== order) return true;
    const [least, greatest] = [orderAgainst(value)(min), orderAgainst(value)(max)];
    const isRuledOut = {
      in: least > 0 || greatest < 0,
      gt: greatest <= 0,
      gte: greatest < 0,
      lt: least >= 0,
      lte: least > 0,
    };
    return !isRuledOut[relation];
  });
}

export function rowFilter(conditions: Conditions, count: (name: string) => void): FieldFilter | undefined {
  if (conditions.length === 0) return undefined;
  const tests = conditions.map((condition) =>
    conditionTest(condition, () => count(`unreadable in filter ${condition.path}`)),
  );
  return {
    needs: conditions.map(({ path }) => path),
    keeps: (values) => tests.every((test, at) => test(values[at] ?? null)),
    mayKeep: (bounds) => conditions.every((condition, at) => !bounds[at] || mayHoldWithin(condition, bounds[at])),
  };
}
