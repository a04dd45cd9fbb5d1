// The settings that may differ from one request to the next. They are plain JSON, because they go into the cache key.
import * as z from "zod/mini";
import { PII_TYPES, type PiiType, TYPE_NAME } from "./types.ts";

const REPLACEMENT_KINDS = ["type", "mask", "last4", "pseudonym"] as const;
export type ReplacementKind = (typeof REPLACEMENT_KINDS)[number];

/** One value for every type, or one for each, with `default` for the rest. */
export type ByType<Value> = Value | { readonly [Type in PiiType | "default"]?: Value };

export interface PiiPolicy {
  /** Default: all but `DATE_TIME`, `URL`, `USERNAME` and `AGE`. Dates of birth are taken. */
  types?: readonly PiiType[] | "all" | undefined;
  /** The least score that counts. Default: 0.5. */
  threshold?: number | undefined;
  /** For detectors that need one. Default: `en`. */
  language?: string | undefined;
  /** Columns, keys or dotted paths whose whole value is of a type, or is to be kept. */
  fields?: Readonly<Record<string, PiiType | "keep">> | undefined;
}

export interface RedactionPolicy<Replacement = ReplacementKind> extends PiiPolicy {
  /** Each code point of a match, line ends excepted, becomes this character. */
  mask?: string | undefined;
  /** Default: `"mask"` if there is a `mask`, and otherwise `"type"`, which writes `[EMAIL]`. */
  replace?: ByType<Replacement> | undefined;
}

export const typeNameSchema = z.string().check(z.regex(TYPE_NAME, "must be a type in capitals, such as EMPLOYEE_ID"));

export const maskSchema = z.string().check(z.regex(/^[^\p{Cc}\p{Cs}]$/u, "must be one visible character"));

/** `ownTypes` are the user's, which may be named beside Comprehend's. */
export function policyShape(ownTypes: readonly string[]): z.core.$ZodLooseShape {
  const list = z.array(z.enum([...PII_TYPES, ...ownTypes]));
  const fieldType = z
    .string()
    .check(
      z.refine((type) => type === "keep" || TYPE_NAME.test(type), 'must be "keep" or a type in capitals, such as NAME'),
    );
  return {
    types: z.optional(z.union([z.literal("all"), list.check(z.minLength(ownTypes.length > 0 ? 0 : 1))])),
    threshold: z.optional(z.number().check(z.gte(0), z.lte(1))),
    language: z.optional(z.string().check(z.minLength(2))),
    fields: z.optional(z.record(z.string().check(z.regex(/[\p{L}\p{N}]/u, "must have a letter or digit")), fieldType)),
  };
}

/** `ownKinds` are ways to replace that JSON cannot hold. */
export function replacementShape(ownTypes: readonly string[], ...ownKinds: z.ZodMiniType[]): z.core.$ZodLooseShape {
  const kinds = [z.enum(REPLACEMENT_KINDS), ...ownKinds];
  const forType = z.optional(z.union(kinds));
  const byType = Object.fromEntries([...PII_TYPES, ...ownTypes, "default"].map((type) => [type, forType]));
  return { mask: z.optional(maskSchema), replace: z.optional(z.union([...kinds, z.strictObject(byType)])) };
}

/** Later policies win, key by key. Field rules add up, so that one more rule does not drop the others. */
export function mergePolicies<Policy extends PiiPolicy>(...policies: readonly Policy[]): Policy {
  const given = policies.flatMap((policy) => Object.entries(policy)).filter(([, value]) => value !== undefined);
  const fields = policies.flatMap((policy) => Object.entries(policy.fields ?? {}));
  return Object.fromEntries(fields.length > 0 ? [...given, ["fields", Object.fromEntries(fields)]] : given) as Policy;
}
