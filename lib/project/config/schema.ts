import * as z from "zod/mini";
import type { Json } from "../../api/transform.ts";
import { isNamedCache, settingsShape } from "../../hosts/settings.ts";
import { type RoleConfig, SOURCE_ACTIONS } from "../../lambda/role.ts";
import { ALLOWED_FEATURES, TRANSFORMED_ACTIONS } from "../../s3/access-point.ts";
import { isDirectoryBucket } from "../../s3/directory-buckets.ts";
import { GRANTS, type Grants } from "../../s3/server/users.ts";
import type { AccessPointConfig, Config, Secret, UserConfig } from "./define-config.ts";
import { ACCESS_KEY_ID, ACCESS_KEY_ID_RULE } from "./secrets.ts";

const RESERVED_VARIABLE =
  /^(AWS_(ACCESS_KEY(_ID)?|SECRET_ACCESS_KEY|SESSION_TOKEN|(DEFAULT_)?REGION|EXECUTION_ENV|LAMBDA_(FUNCTION_(NAME|VERSION|MEMORY_SIZE)|LOG_(GROUP|STREAM)_NAME|RUNTIME_API|INITIALIZATION_TYPE))|LAMBDA_(TASK_ROOT|RUNTIME_DIR))$/;

export function configSchema(): z.ZodMiniType<Config> {
  return z.strictObject({
    accessPoints: z.record(accessPointName(), accessPointSchema()),
    users: z.optional(z.record(userName(), userSchema())),
    anonymous: z.optional(grantsSchema()),
  });
}

function accessPointSchema(): z.ZodMiniType<AccessPointConfig> {
  return z.strictObject({
    bucket: bucketName(),
    function: z.string().check(z.minLength(1)),
    payload: z.optional(z.custom<Json>(isJson, "must be a string or a JSON value")),
    actions: z.optional(z.array(z.enum(TRANSFORMED_ACTIONS)).check(z.minLength(1))),
    allowedFeatures: z.optional(z.array(z.enum(ALLOWED_FEATURES))),
    memory: z.optional(z.int().check(z.gte(128), z.lte(10_240))),
    timeout: z.optional(z.int().check(z.gte(1), z.lte(900))),
    environment: z.optional(z.record(variableName(), z.string())),
    kmsKey: z.optional(keyArn()),
    role: z.optional(roleSchema()),
    ...settingsShape(),
    cache: z.optional(cacheLocation()),
  });
}

function keyArn(): z.ZodMiniString<string> {
  const rule = "must be a key's ARN, arn:aws:kms:REGION:ACCOUNT:key/ID: a policy cannot name a key by its alias";
  return z.string().check(z.regex(/^arn:aws[a-z-]*:kms:[a-z0-9-]+:\d{12}:key\/[\w-]+$/, rule));
}

function roleSchema(): z.ZodMiniType<RoleConfig> {
  const action = z.string().check(z.regex(/^[a-z0-9-]+:[\w*?]+$/, 'must be an IAM action, such as "ssm:GetParameter"'));
  const resource = z.string().check(z.regex(/^(\*$|arn:)/, 'must be an ARN or "*"'));
  const statement = z.strictObject({
    actions: z.array(action).check(z.minLength(1)),
    resources: z.array(resource).check(z.minLength(1)),
  });
  return z.strictObject({
    source: z.optional(z.array(z.enum(SOURCE_ACTIONS))),
    statements: z.optional(z.array(statement)),
  });
}

function cacheLocation(): z.ZodMiniType<AccessPointConfig["cache"]> {
  const rule = 'must be "local", "memory", "none", "shared" or "s3://BUCKET/PREFIX"';
  return z.custom((text) => typeof text === "string" && (text === "shared" || isNamedCache(text)), rule);
}

function userSchema(): z.ZodMiniType<UserConfig> {
  return z.strictObject({
    accessKeyId: secret(z.string().check(z.regex(ACCESS_KEY_ID, ACCESS_KEY_ID_RULE))),
    secretAccessKey: secret(z.string().check(z.minLength(1))),
    allow: z.optional(z.array(z.string().check(z.minLength(1)))),
    grants: z.optional(grantsSchema()),
  });
}

function secret(text: z.ZodMiniString<string>): z.ZodMiniType<Secret> {
  const variable = z.strictObject({ env: z.string().check(z.regex(/^[a-zA-Z_]\w*$/, "must be a variable's name")) });
  return z.union([text, variable], 'must be text, or { env: "NAME" } to read it from the environment');
}

function grantsSchema(): z.ZodMiniType<Grants> {
  return z.record(bucketName(), z.array(z.enum(GRANTS)));
}

function accessPointName(): z.ZodMiniString<string> {
  const rule = "must be 3 to 45 lower-case letters, digits and hyphens, with no hyphen at either end";
  return z.string().check(z.regex(/^[a-z0-9][a-z0-9-]{1,43}[a-z0-9]$/, rule), notReserved());
}

function bucketName(): z.ZodMiniString<string> {
  const rule =
    "must be 3 to 63 lower-case letters, digits, single dots and hyphens, with a letter or digit at each end";
  return z.string().check(
    z.regex(/^(?!.*\.\.)[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/, rule),
    z.refine((name) => !/^\d+(\.\d+){3}$/.test(name), "must not look like an IP address"),
    z.refine((name) => !isDirectoryBucket(name), {
      error: "must not be a directory bucket: those have no Object Lambda",
      abort: true,
    }),
    notReserved(),
  );
}

function notReserved(): z.core.$ZodCheck<string> {
  const reserved = /^(xn--|sthree-)|(-s3alias|--ol-s3|--x-s3|--table-s3|\.mrap)$/;
  return z.refine((name) => !reserved.test(name), "must not have a prefix or suffix that AWS reserves");
}

function userName(): z.ZodMiniString<string> {
  return z.string().check(z.regex(/^[\w+=,.@-]{1,64}$/, "must be 1 to 64 letters, digits and _+=,.@-"));
}

function variableName(): z.ZodMiniString<string> {
  return z.string().check(
    z.regex(/^[a-zA-Z]\w+$/, "must be a letter followed by letters, digits and underscores"),
    z.refine((name) => !RESERVED_VARIABLE.test(name), "is reserved by Lambda"),
  );
}

/** JSON.stringify would quietly turn a RegExp, a Set or a function into something else. */
function isJson(value: unknown, depth: number = 0): boolean {
  if (typeof value === "number") return Number.isFinite(value);
  if (typeof value !== "object" || value === null) return /^(string|boolean|undefined|object)$/.test(typeof value);
  const isPlain = Array.isArray(value) || [Object.prototype, null].includes(Object.getPrototypeOf(value));
  return isPlain && depth < 100 && Object.values(value).every((inner) => isJson(inner, depth + 1));
}
