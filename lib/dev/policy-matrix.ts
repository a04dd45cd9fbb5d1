// Who sees what under a policy, for `refract explain` and the inspector.
import type { Condition } from "../api/condition.ts";
import type { Caller, RequestInfo } from "../api/transform.ts";
import { ACCOUNT, principalArn } from "../lambda/addresses.ts";
import { loadTransform } from "../project/build/load-transform.ts";
import { functionSecrets } from "../project/config/function-secrets.ts";
import type { AccessPoint } from "../project/config/project.ts";
import type { Rights } from "../s3/server/users.ts";
import { Access } from "../transforms/policy/access.ts";
import type { CheckedPolicy, Role } from "../transforms/policy/options.ts";
import { policiesOf } from "../transforms/policy/policy.ts";
import { fieldRules, tableRules } from "../transforms/policy/rules.ts";
import type { PolicyMatrix, RoleView } from "./inspector/api.ts";

const TIME_LIMIT_MS = 60_000;

export type MatrixUser = Rights & Pick<Caller, "name" | "attributes">;

/** Loads the access point's function into this process. Throws if it has no policy. */
export async function loadPolicies(accessPoint: AccessPoint): Promise<readonly CheckedPolicy[]> {
  const { name, file, language, environment, packaging } = accessPoint;
  if (!language) Object.assign(process.env, environment, await functionSecrets(accessPoint));
  const policies = language ? [] : policiesOf(await loadTransform(file, packaging));
  if (policies.length > 0) return policies;
  throw new Error(`The function of "${name}" has no policy(). refract scan --draft writes one.`);
}

/** A caller's request that names no object, for finding the caller's role. */
export function callerRequest(caller: Caller, payload: string): RequestInfo {
  const unknown = (): Promise<never> => Promise.reject(new Error("There is no object to ask about."));
  const reader = { annotation: unknown, annotationNames: unknown, attributes: unknown };
  return { key: "", caller, payload, headers: {}, query: {}, signal: AbortSignal.timeout(TIME_LIMIT_MS), ...reader };
}

/** JSON, with regular expressions as they are written. */
function written(value: unknown): string {
  if (typeof value === "string") return value;
  const plain = (_: string, part: unknown): unknown =>
    part instanceof RegExp ? String(part) : typeof part === "function" ? "a function" : part;
  return JSON.stringify(value, plain);
}

function tablesOf(policy: CheckedPolicy, role: Role): RoleView["tables"] {
  return Object.fromEntries(
    policy.tables.flatMap((table) => {
      const rules = tableRules(policy, role, table);
      if (!rules) return [];
      // The rules have a shift's field resolved, and the matrix shows the policy's own words.
      const actions = new Map(fieldRules({ ...rules, show: role.show }).map(({ path, action }) => [path, action]));
      const fields = Object.fromEntries(Object.keys(table.fields).map((path) => [path, actions.get(path)]));
      return [[table.name, { rows: role.rows[table.name], fields }]];
    }),
  );
}

function withoutObjectParts({ key: _key, annotation: _annotation, ...rest }: Condition): Condition {
  return rest;
}

/** The roles that a caller has: any that apply only to some objects, and then the one for all the others. */
async function rolesOf(policy: CheckedPolicy, request: RequestInfo): Promise<{ role: Role; isPartial: boolean }[]> {
  const found: { role: Role; isPartial: boolean }[] = [];
  for (const role of policy.roles) {
    const when = role.when && withoutObjectParts(role.when);
    const outcome = await new Access({ tables: [], roles: [{ ...role, when }] }).roleOf(request).then(
      () => "holds",
      (error) => (error?.code === "AccessDenied" ? "fails" : "unknown"),
    );
    if (outcome === "fails") continue;
    const isPartial = outcome === "unknown" || Boolean(role.when?.key || role.when?.annotation);
    found.push({ role, isPartial });
    if (!isPartial) break;
  }
  return found;
}

export async function matrixOf(
  policy: CheckedPolicy,
  users: readonly MatrixUser[],
  accessPoint: Pick<AccessPoint, "name" | "payload">,
): Promise<PolicyMatrix> {
  const holders = new Map<Role | undefined, string[]>();
  for (const { name, attributes, allow = [], grants = {} } of users) {
    const arn = principalArn({ name, accessKeyId: undefined, may: () => true });
    const roles = await rolesOf(
      policy,
      callerRequest({ name, attributes, arn, accountId: ACCOUNT }, accessPoint.payload),
    );
    const mayEnter = allow.includes("*") || allow.includes(accessPoint.name) || Object.hasOwn(grants, accessPoint.name);
    for (const { role, isPartial } of roles.length > 0 ? roles : [{ role: undefined, isPartial: false }]) {
      const note = !mayEnter ? " (not allowed this access point)" : isPartial ? " (for some objects)" : "";
      holders.set(role, [...(holders.get(role) ?? []), name + note]);
    }
  }
  return {
    tables: policy.tables.map(({ name, key, fields }) => ({ name, key: written(key), fields })),
    roles: policy.roles.map((role) => ({
      name: role.name,
      when: role.when ? written(role.when) : "anyone",
      users: holders.get(role) ?? [],
      tables: tablesOf(policy, role),
    })),
    withoutRole: holders.get(undefined) ?? [],
  };
}
