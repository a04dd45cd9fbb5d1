// The effective rules: what a policy comes to for one role and one table. They are plain JSON in a fixed order, and
// name neither the role nor the table, so that equal rules give one cached output and one ETag.
import { createHash } from "node:crypto";
import { jsonWithPatterns } from "../../api/pattern.ts";
import { NameIndex, withoutAnchor } from "../model/paths.ts";
import { type Conditions, conditionsOf } from "./filter.ts";
import type { CheckedPolicy, PolicyAction, ReadingOptions, Role, Table } from "./options.ts";

/** `byValue` is set where the field `by` is a partition, and so the same in every row. */
export type EffectiveAction = PolicyAction | { shift: number; by: string; byValue: string | null };

export interface Rules {
  reading: ReadingOptions;
  /** The type of each field that the table names. */
  fields: Readonly<Record<string, string>>;
  /** The action for each of those types that is not dropped. */
  show: Readonly<Record<string, EffectiveAction>>;
  /** What a row must meet. Without any, every row stays. */
  filter: Conditions;
  /** Set if the output must tell nothing of other files of the table, which a filter on partitions may hide. */
  hidesOtherFiles?: true;
  /** Why the file is refused once it is read. A refusal by `decide` could hide it, and its rows would go missing. */
  refusal?: string;
}

/** A field that a table names, with what one role is shown of it. */
export interface FieldRule {
  path: string;
  type: string;
  action: EffectiveAction;
}

function sorted<Value>(entries: readonly (readonly [string, Value])[]): Record<string, Value> {
  return Object.fromEntries(entries.toSorted(([a], [b]) => (a < b ? -1 : 1)));
}

/** Whether the action's results depend on the pseudonym key. */
export function isKeyed(action: EffectiveAction): boolean {
  return action === "pseudonym" || (typeof action === "object" && "shift" in action);
}

function declaredPath({ fields }: Table, path: string): string | undefined {
  const paths = Object.keys(fields);
  return paths[new NameIndex(paths.map(withoutAnchor)).find(withoutAnchor(path)) ?? -1];
}

/**
 * The field that a shift's `by` means in a table: the one of that name, or else the only one of that type. So `id` in
 * one table leads to `customer_id` in another, if they have the same type.
 */
export function shiftField({ tables }: CheckedPolicy, table: Table, by: string): string | undefined {
  const ofTypes = (types: readonly unknown[]): string[] =>
    Object.keys(table.fields).filter((path) => table.fields[path] !== "keep" && types.includes(table.fields[path]));
  const isType = !Object.hasOwn(table.fields, by) && ofTypes([by]).length > 0;
  const named = isType ? undefined : declaredPath(table, by);
  if (named !== undefined) return named;
  const paths = ofTypes(isType ? [by] : tables.map((other) => other.fields[declaredPath(other, by) ?? ""]));
  return paths.length === 1 ? paths[0] : undefined;
}

/** `undefined` if the role may not read the table. The filter still holds its `${name}`s. */
export function tableRules(policy: CheckedPolicy, role: Role, table: Table): Rules | undefined {
  const { name, key: _, fields, format: _format, location: _location, fieldIds: _ids, ...reading } = table;
  const rows = Object.hasOwn(role.rows, name) ? role.rows[name] : undefined;
  if (rows === undefined) return undefined;
  const types = new Set(Object.values(fields));
  const show = Object.entries(role.show)
    .filter(([type, action]) => types.has(type) && action !== "drop")
    .map(([type, action]): [string, EffectiveAction] => {
      if (typeof action !== "object" || !("by" in action)) return [type, action];
      return [type, { shift: action.shift, by: shiftField(policy, table, action.by) ?? action.by }];
    });
  return {
    reading: sorted(Object.entries(reading).filter(([, value]) => value !== undefined)),
    fields: sorted(Object.entries(fields)),
    show: sorted(show),
    filter: rows === "all" ? [] : conditionsOf(sorted(Object.entries(rows))),
  };
}

/** For the audit log: a hash of the tables that a role may read, and of its rules for each. */
export function rulesHash(policy: CheckedPolicy, role: Role): string {
  const tables = policy.tables.flatMap((table) => {
    const rules = tableRules(policy, role, table);
    return rules ? [[table.key, rules]] : [];
  });
  return createHash("sha256").update(jsonWithPatterns(tables)).digest("hex").slice(0, 16);
}

export function fieldRules({ fields, show }: Rules): FieldRule[] {
  return Object.entries(fields).map(([path, type]) => ({
    path,
    type,
    action: type === "keep" ? "keep" : (show[type] ?? "drop"),
  }));
}
