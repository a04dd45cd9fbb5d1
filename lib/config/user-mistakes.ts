import { isDeepStrictEqual } from "node:util";
import type { Project } from "./project.ts";
import type { User } from "./secrets.ts";

export function userMistakes({ users, anonymous, accessPoints }: Project): string[] {
  if (!users) return anonymous ? ["anonymous needs users: without them, every request may do everything"] : [];
  if (users.length === 0) return ["users is empty: add a user, or remove it to accept any access key"];
  const names = accessPoints.map(({ name }) => name);
  return [
    ...users.flatMap((user) => [...sharedKey(user, users), ...rightsMistakes(user, names)]),
    ...Object.keys(anonymous ?? {})
      .filter((name) => names.includes(name))
      .map((name) => `anonymous.${name} is an access point, and Object Lambda refuses unsigned requests`),
  ];
}

export function sharedKey(user: User, users: readonly User[]): string[] {
  const first = users.find(({ accessKeyId }) => isDeepStrictEqual(accessKeyId, user.accessKeyId));
  return first === user ? [] : [`users.${user.name} has the same accessKeyId as users.${first?.name}`];
}

function rightsMistakes({ name, allow, grants }: User, accessPoints: readonly string[]): string[] {
  if (!allow && !grants) return [`users.${name} needs allow or grants`];
  return Object.entries(grants ?? {})
    .filter(
      ([target, given]) => accessPoints.includes(target) && (given.includes("write") || given.includes("annotate")),
    )
    .map(([target]) => `users.${name}.grants.${target} is an access point: grant write and annotate on its bucket`);
}
