import type { Principal } from "../exchange.ts";
import type { Grants, SimulatorUser } from "../options.ts";
import type { Identify } from "../read-exchange.ts";
import { GRANT_ACTIONS, mayOnly } from "./rights.ts";

function mayByGrants(grants: Grants): Principal["may"] {
  return mayOnly(
    Object.entries(grants).map(([bucket, given]) => ({
      bucket,
      actions: given.flatMap((grant) => GRANT_ACTIONS[grant]),
    })),
  );
}

/** Where `grants` names a bucket or an access point, `allow` adds nothing to it. */
function principalOf({ name, accessKeyId, allow = [], grants = {} }: SimulatorUser): Principal {
  const granted = mayByGrants(grants);
  const may: Principal["may"] = (action, resource) => {
    if (Object.hasOwn(grants, resource.bucket)) return granted(action, resource);
    return action === "s3:ListAllMyBuckets" || allow.includes("*") || allow.includes(resource.bucket);
  };
  return { name, accessKeyId, may };
}

/** With no users, every key and every unsigned request may do everything. */
export function identifyUsers(users: readonly SimulatorUser[], anonymous: Grants = {}): Identify {
  if (users.length === 0)
    return (accessKeyId) => ({
      principal: { name: accessKeyId === undefined ? "anonymous" : "developer", accessKeyId, may: () => true },
    });
  const identities = new Map<string | undefined, ReturnType<Identify>>(
    users.map((user) => [user.accessKeyId, { principal: principalOf(user), secretAccessKey: user.secretAccessKey }]),
  );
  identities.set(undefined, { principal: { name: "anonymous", accessKeyId: undefined, may: mayByGrants(anonymous) } });
  return (accessKeyId) => identities.get(accessKeyId);
}
