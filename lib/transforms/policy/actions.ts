// What each of a policy's actions makes of a value, as an action of a record plan. `"redact"` is in redact.ts.
import { type Action, type Change, COPY, type FieldText, NULL } from "../model/record-plan.ts";
import { canonical, DIGEST_LENGTH, keyedDigest, lastFour, pseudonym } from "../pii/replacement.ts";
import { mayHaveEscapes, Unescaped } from "../pii/search/unescaped.ts";
import { PII_TYPES, reportedType } from "../pii/types.ts";
import { withinBlanks } from "../text/within-blanks.ts";
import type { EffectiveAction } from "./rules.ts";
import { dayText, type ExactNumber, momentText, numberText, parseMoment, parseNumber, roundDown } from "./scalars.ts";

const MASK = "*";
const DATE_BYTES = 10;
/** A date, a time with nine digits after the second, and a zone. */
const MOMENT_BYTES = 36;
/** A number as a float or decimal column spells it. `007` and `12e3` are left alone, since ids look like that. */
const FRACTION = /^-?(?:0|[1-9]\d*)(?:\.\d+(?:e[+-]?\d+)?|e[+-]\d+)$/i;
/** A date such as `7/3/1984`. The order of its day and month is in doubt, but its year is not. */
const YEAR_LAST = /^(?:0?[1-9]|[12]\d|3[01])([-/.])(?:0?[1-9]|[12]\d|3[01])\1(\d{4})$/;

export interface ActionContext {
  pseudonymKey: string | undefined;
  count(name: string, amount?: number): void;
}

/** The type's name in a replacement. */
export function shownType(type: string): string {
  return reportedType(type.toUpperCase());
}

/** Trims a value and decodes its escapes, as `redactPii` does with a whole value. */
function decoded(value: string): string {
  const text = value.trim();
  return mayHaveEscapes(text) ? new Unescaped(text).text : text;
}

/** One spelling for a number or a time, whichever format and column type it came from. */
export function usualSpelling(type: string, text: string): string {
  // In a phone number such as 555.1230, the last zero counts.
  const isNumber = FRACTION.test(text) && (/\.0$|e/i.test(text) || !PII_TYPES.some((known) => known === type));
  const number = isNumber ? parseNumber(text) : undefined;
  if (number) return numberText(number);
  const moment = text.length > DATE_BYTES ? parseMoment(text) : undefined;
  return moment ? momentText(moment) : text;
}

function showing(text: string, count: number, end: "first" | "last"): string {
  const characters = [...text];
  if (characters.length <= count) return MASK.repeat(characters.length);
  const masks = MASK.repeat(characters.length - count);
  return end === "first" ? characters.slice(0, count).join("") + masks : masks + characters.slice(-count).join("");
}

function firstDay(text: string, unit: "year" | "month"): string | undefined {
  const date = parseMoment(text) && text.trim();
  const year = date?.slice(0, 4) ?? (unit === "year" ? YEAR_LAST.exec(text.trim())?.[2] : undefined);
  return year && `${year}-${unit === "year" ? "01" : date?.slice(5, 7)}-01`;
}

/** From `-most` to `most` days, but never 0. It does not depend on the type of `by`, which tables may name apart. */
function shiftInDays(key: string, by: string, most: number): number {
  const digest = keyedDigest(key, `shift:${canonical("", usualSpelling("", decoded(by)))}`);
  const days = (Number.parseInt(digest.slice(0, 12), 16) % (2 * most)) - most;
  return days < 0 ? days : days + 1;
}

function shifted(text: string, days: number): string | undefined {
  const moment = parseMoment(text);
  const date = moment && dayText(moment.day + days);
  return date && date + moment.time;
}

export function actionFor(
  fieldType: string,
  action: Exclude<EffectiveAction, "drop" | "redact">,
  { pseudonymKey, count }: ActionContext,
): Action {
  const type = shownType(fieldType);
  const key = pseudonymKey as string;
  /** `change` gives `undefined` for a value that it cannot read. */
  const each = (
    about: Omit<Change, "kind" | "change">,
    change: (value: string, needed: FieldText) => string | undefined,
  ): Change => ({
    kind: "change",
    ...about,
    change(values, [needed]) {
      const results = values.map((value, at) => change(value, needed?.[at] ?? null) ?? null);
      count(`unreadable ${type}`, results.filter((result) => result === null).length);
      return results;
    },
  });
  switch (action) {
    case "keep":
      return COPY;
    case "null":
      return NULL;
    case "type":
      return { kind: "fill", text: `[${type}]`, isPerCharacter: false };
    case "mask":
      return { kind: "fill", text: MASK, isPerCharacter: true };
    case "last4":
      return each({ type: "text" }, (value) => withinBlanks(value, (text) => lastFour(decoded(text), MASK)));
    case "pseudonym":
      return each({ type: "text", maxBytes: type.length + 1 + DIGEST_LENGTH }, (value) => {
        const text = decoded(value);
        return text && pseudonym(key, type, usualSpelling(type, text));
      });
    case "year":
    case "month":
      return each({ type: "same", maxBytes: DATE_BYTES }, (value) => firstDay(value, action));
  }
  if ("first" in action) return each({ type: "text" }, (value) => showing(value, action.first, "first"));
  if ("last" in action) return each({ type: "text" }, (value) => showing(value, action.last, "last"));
  if ("round" in action) {
    const step = parseNumber(String(action.round)) as ExactNumber;
    return each({ type: "same" }, (value) => {
      const number = parseNumber(value);
      return number && numberText(roundDown(number, step));
    });
  }
  const byValue = "byValue" in action ? action.byValue : undefined;
  const needs = byValue === undefined ? [action.by] : undefined;
  return each({ type: "same", maxBytes: MOMENT_BYTES, needs }, (value, needed) => {
    const by = byValue ?? needed;
    return by === null ? undefined : shifted(value, shiftInDays(key, by, action.shift));
  });
}
