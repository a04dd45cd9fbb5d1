import { isDeepStrictEqual } from "node:util";
import { SETTING_NAMES, SETTING_VARIABLES } from "../../hosts/settings.ts";
import { cacheBucketOf } from "./function-environment.ts";
import type { AccessPoint, Project } from "./project.ts";
import type { ConfiguredUser } from "./secrets.ts";

export function settingsGivenTwice({ name, settings, environment }: AccessPoint): string[] {
  return SETTING_NAMES.filter((key) => settings[key] !== undefined && SETTING_VARIABLES[key] in environment).map(
    (key) => `accessPoints.${name} sets both ${key} and environment.${SETTING_VARIABLES[key]}: keep one`,
  );
}

/** A cache holds every caller's outputs, so nothing in the config may offer a way to read or change it. */
export function cacheExposures(
  accessPoint: AccessPoint,
  { accessPoints, users = [], anonymous = {} }: Project,
): string[] {
  const cacheBucket = cacheBucketOf(accessPoint)?.bucket;
  if (cacheBucket === undefined) return [];
  const otherUses = [
    ...accessPoints.filter(({ bucket }) => bucket === cacheBucket).map(({ name }) => `the source bucket of ${name}`),
    ...accessPoints.filter(({ name }) => name === cacheBucket).map(() => "the name of an access point"),
    ...users.filter(({ allow }) => allow?.includes(cacheBucket)).map(({ name }) => `in users.${name}.allow`),
    ...users
      .filter(({ grants = {} }) => Object.hasOwn(grants, cacheBucket))
      .map(({ name }) => `in users.${name}.grants`),
    ...(Object.hasOwn(anonymous, cacheBucket) ? ["in anonymous"] : []),
  ];
  return otherUses.map(
    (use) =>
      `accessPoints.${accessPoint.name}.cache is in "${cacheBucket}", which is also ${use}: ` +
      "a cache holds every caller's outputs, so it needs a bucket of its own",
  );
}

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

export function sharedKey(user: ConfiguredUser, users: readonly ConfiguredUser[]): string[] {
  const first = users.find(({ accessKeyId }) => isDeepStrictEqual(accessKeyId, user.accessKeyId));
  return first === user ? [] : [`users.${user.name} has the same accessKeyId as users.${first?.name}`];
}

function rightsMistakes({ name, allow, grants }: ConfiguredUser, accessPoints: readonly string[]): string[] {
  if (!allow && !grants) return [`users.${name} needs allow or grants`];
  return Object.entries(grants ?? {})
    .filter(
      ([target, given]) => accessPoints.includes(target) && (given.includes("write") || given.includes("annotate")),
    )
    .map(([target]) => `users.${name}.grants.${target} is an access point: grant write and annotate on its bucket`);
}
