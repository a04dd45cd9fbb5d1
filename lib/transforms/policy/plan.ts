// Turns effective rules into a record plan.
import { LRUCache } from "lru-cache";
import { optionalPart } from "../../api/optional-part.ts";
import type { Context } from "../../api/transform.ts";
import { unreadable } from "../model/errors.ts";
import type { Action, Change, KeptField, Projection, RecordPlan } from "../model/record-plan.ts";
import { COPY, needsOf } from "../model/record-plan.ts";
import { type ActionContext, actionFor } from "./actions.ts";
import { rowFilter } from "./filter.ts";
import { isDropped, isKept, type Placed, placeRules } from "./placement.ts";
import { type FieldRule, fieldRules, type Rules } from "./rules.ts";

const REMEMBERED_ACTIONS = 1000;

export interface PlanContext extends ActionContext, Pick<Context<unknown>, "signal"> {
  /** For a file of a Delta or Iceberg table, adds what only the table's metadata knows. */
  adjust?(plan: RecordPlan): RecordPlan;
}

/** A top-level field of which something is hidden. Free text must not repeat that. */
export interface HidingField {
  name: string;
  placed: Placed;
}

/** Makes the action `"redact"` for records that have these fields. */
export type Redactor = (hiding: readonly HidingField[]) => Change;

class Planner {
  readonly #context: PlanContext;
  readonly #redactor: Redactor | undefined;
  /** A format changes the values of one action together, so fields and records share theirs. */
  readonly #actions = new LRUCache<string, Action>({ max: REMEMBERED_ACTIONS });

  constructor(context: PlanContext, redactor: Redactor | undefined) {
    this.#context = context;
    this.#redactor = redactor;
  }

  /** `hiding` is known once the record's own names are. */
  projection(parent: Placed, hiding?: readonly HidingField[]): Projection {
    return (names) => {
      const places = placeRules(parent, names);
      const hidingHere = hiding ?? (this.#redactor ? hidingFields(names, places) : []);
      return places.flatMap((placed, position): KeptField[] =>
        isDropped(placed) ? [] : [{ position, action: this.#fieldAction(placed, hidingHere) }],
      );
    };
  }

  #fieldAction(placed: Placed, hiding: readonly HidingField[]): Action {
    const { own, below } = placed;
    if (isKept(placed)) return COPY;
    if (own && below.length === 0) return this.#ruleAction(own, hiding);
    const rules = own ? [own, ...below] : below;
    return {
      kind: "project",
      projection: this.projection(placed, hiding),
      otherwise: own?.action === "keep" ? "copy" : "null",
      needs: [
        ...new Set(rules.flatMap((rule) => (rule.action === "drop" ? [] : needsOf(this.#ruleAction(rule, hiding))))),
      ],
    };
  }

  #ruleAction({ type, action }: FieldRule, hiding: readonly HidingField[]): Action {
    const id = action === "redact" ? JSON.stringify(hiding) : type;
    const made =
      this.#actions.get(id) ??
      (action === "redact"
        ? (this.#redactor as Redactor)(hiding)
        : actionFor(type, action as Exclude<typeof action, "drop">, this.#context));
    this.#actions.set(id, made);
    return made;
  }
}

function hidingFields(names: readonly string[], places: readonly Placed[]): HidingField[] {
  const isShown = ({ action }: FieldRule): boolean => action === "keep" || action === "redact";
  return places.flatMap((placed, position) =>
    placed.own && isShown(placed.own) && placed.below.every(isShown) ? [] : { name: names[position] as string, placed },
  );
}

export function redacts({ show }: Pick<Rules, "show">): boolean {
  return Object.values(show).includes("redact");
}

/**
 * Whether the output's size may be worked out from the source's metadata, and padded to it. Padding for the rows that a
 * filter leaves out would tell how many they are, and the size of redacted text has no bound.
 */
export function isSizedByMetadata(rules: Rules): boolean {
  return rules.filter.length === 0 && !redacts(rules);
}

/** The plan for one pass over one object. */
export async function recordPlan(rules: Rules, context: PlanContext): Promise<RecordPlan> {
  if (rules.refusal) throw unreadable(rules.refusal);
  const redactor = redacts(rules)
    ? await (await optionalPart("policy:redact", import("./redact.ts"))).openRedactor(context)
    : undefined;
  const plan = {
    filter: rowFilter(rules.filter, context.count),
    mayPad: isSizedByMetadata(rules),
    hidesOtherFiles: rules.hidesOtherFiles,
    needsColumn: true,
    projection: new Planner(context, redactor).projection({ own: undefined, below: fieldRules(rules) }),
  };
  return context.adjust?.(plan) ?? plan;
}
