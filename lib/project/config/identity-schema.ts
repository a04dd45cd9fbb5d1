// The part of the config that says who may do what.
import * as z from "zod/mini";
import { isPrivateChannel } from "../../s3/addressing.ts";
import type { OidcRole } from "../../s3/server/oidc-role.ts";
import { GRANTS, type Grants } from "../../s3/server/users.ts";
import { bucketName } from "./bucket-name.ts";
import type { Secret, UserConfig } from "./define-config.ts";
import { ACCESS_KEY_ID, ACCESS_KEY_ID_RULE } from "./secrets.ts";

export function usersSchema(): z.ZodMiniType<Record<string, UserConfig>> {
  const keys = {
    accessKeyId: secret(z.string().check(z.regex(ACCESS_KEY_ID, ACCESS_KEY_ID_RULE))),
    secretAccessKey: secret(text()),
  };
  const user = z.strictObject({
    ...keys,
    secondKey: z.optional(z.strictObject(keys)),
    allow: z.optional(z.array(text())),
    grants: z.optional(grantsSchema()),
    attributes: z.optional(z.record(attributeName(), z.string())),
  });
  return z.record(iamName(), user);
}

export function oidcSchema(): z.ZodMiniType<Record<string, OidcRole>> {
  const values = z.union([text(), z.array(text()).check(z.minLength(1))], "must be text, or a list of texts");
  const role = z.strictObject({
    issuer: z.string().check(z.refine(isPrivateChannel, "must be an https:// URL, or an http:// URL on loopback")),
    audience: text(),
    claims: z.optional(z.record(text(), values)),
    nameClaim: z.optional(text()),
    attributes: z.optional(z.record(attributeName(), text())),
    sessionSeconds: z.optional(z.int().check(z.gte(60), z.lte(43_200))),
    allow: z.optional(z.array(text())),
    grants: z.optional(grantsSchema()),
  });
  return z.record(iamName(), role);
}

export function secret(value: z.ZodMiniString<string> = text()): z.ZodMiniType<Secret> {
  const variable = z.strictObject({ env: z.string().check(z.regex(/^[a-zA-Z_]\w*$/, "must be a variable's name")) });
  return z.union([value, variable], 'must be text, or { env: "NAME" } to read it from the environment');
}

export function grantsSchema(): z.ZodMiniType<Grants> {
  const rights = z.array(z.enum(GRANTS));
  const limited = z.strictObject({ rights, prefixes: z.optional(z.array(prefix()).check(z.minLength(1))) });
  return z.record(bucketName(), z.union([rights, limited]));
}

function prefix(): z.ZodMiniString<string> {
  return text().check(
    z.refine(
      (given) => !given.includes("*"),
      "must not have a *: a prefix already covers every key that starts with it",
    ),
    z.refine(
      (given) => !/\$\{[^/]*$/.test(given),
      'must have a "/" after each placeholder, or "ann" would cover "anna"',
    ),
    z.refine((given) => !/\$\{(?!\w+\})/.test(given), `must have placeholders such as \${user} or \${tenant}`),
  );
}

function attributeName(): z.ZodMiniString<string> {
  const rule = 'must be a letter followed by letters, digits and underscores, and not "user"';
  return z.string().check(z.regex(/^(?!user$)[a-zA-Z]\w*$/, rule));
}

function iamName(): z.ZodMiniString<string> {
  return z.string().check(z.regex(/^[\w+=,.@-]{1,64}$/, "must be 1 to 64 letters, digits and _+=,.@-"));
}

function text(): z.ZodMiniString<string> {
  return z.string().check(z.minLength(1));
}
