import type { User } from "../../s3/server/users.ts";
import type { UserConfig } from "./define-config.ts";
import { sharedKey } from "./mistakes.ts";

export const ACCESS_KEY_ID = /^[^\s/,]+$/;
export const ACCESS_KEY_ID_RULE = "must be text without spaces, commas or slashes";

type KeyField = "accessKeyId" | "secretAccessKey";
export type ConfiguredUser = Omit<User, KeyField> & Pick<UserConfig, KeyField>;

/** Only a server calls this, so a build needs no secrets. The error names each variable, and never a value. */
export function withSecrets(users: readonly ConfiguredUser[], environment: NodeJS.ProcessEnv): User[] {
  const mistakes: string[] = [];
  const read = (user: ConfiguredUser, field: KeyField): string => {
    const given = user[field];
    if (typeof given === "string") return given;
    // A secret that was stored from a file often ends in a line break.
    const value = environment[given.env]?.trim() ?? "";
    const origin = `users.${user.name}.${field} comes from the environment variable ${given.env}`;
    if (!value) mistakes.push(`${origin}, which is not set or is empty`);
    else if (field === "accessKeyId" && !ACCESS_KEY_ID.test(value))
      mistakes.push(`${origin}, which ${ACCESS_KEY_ID_RULE}`);
    return value;
  };
  const resolved = users.map((user) => ({
    ...user,
    accessKeyId: read(user, "accessKeyId"),
    secretAccessKey: read(user, "secretAccessKey"),
  }));
  if (mistakes.length === 0) mistakes.push(...resolved.flatMap((user) => sharedKey(user, resolved)));
  if (mistakes.length > 0) throw new Error(mistakes.join("; "));
  return resolved;
}
