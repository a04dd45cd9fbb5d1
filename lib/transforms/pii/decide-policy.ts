// The payload keys of AWS's two prebuilt PII functions, so that an access point can switch without a change.
import * as z from "zod/mini";
import { didYouMean, parseOptions } from "../../api/options.ts";
import { invalidPayload, payloadSettings } from "../../api/payload.ts";
import type { RequestInfo } from "../../api/transform.ts";
import { ownTypesOf, type PiiOptions } from "./options.ts";
import { maskSchema, mergePolicies, policyShape, type RedactionPolicy, replacementShape } from "./policy.ts";
import { PII_TYPES } from "./types.ts";

const upperCase = (value: unknown): unknown => (typeof value === "string" ? value.trim().toUpperCase() : value);
const asList = (value: unknown): unknown =>
  typeof value === "string" ? value.split(",").map(upperCase) : Array.isArray(value) ? value.map(upperCase) : value;
const asNumber = (value: unknown): unknown => (typeof value === "string" && value.trim() ? Number(value) : value);

/** Throws a TypeError that names each mistake. Keys that are not close to AWS's belong to other transforms. */
function awsPolicy(settings: Readonly<Record<string, unknown>>): RedactionPolicy {
  const schema = z.object({
    pii_entity_types: z.optional(
      z.pipe(z.transform(asList), z.array(z.enum([...PII_TYPES, "ALL"])).check(z.minLength(1))),
    ),
    confidence_threshold: z.optional(z.pipe(z.transform(asNumber), z.number().check(z.gte(0.5), z.lte(1)))),
    mask_mode: z.optional(z.pipe(z.transform(upperCase), z.enum(["MASK", "REPLACE_WITH_PII_ENTITY_TYPE"]))),
    mask_character: z.optional(maskSchema),
    language_code: z.optional(z.enum(["en", "es"])),
  });
  const known = Object.keys(schema.shape);
  for (const key of Object.keys(settings)) {
    const hint = !known.includes(key) && didYouMean(key, known);
    if (hint) throw new TypeError(`unknown key ${JSON.stringify(key)}${hint}`);
  }
  const given = parseOptions("PII settings", schema, settings);
  return {
    types: given.pii_entity_types?.includes("ALL") ? "all" : given.pii_entity_types,
    threshold: given.confidence_threshold,
    language: given.language_code,
    mask: given.mask_character,
    replace: given.mask_mode && (given.mask_mode === "MASK" ? "mask" : "type"),
  };
}

/** What the payload and the user's `decide` change of the options. */
export type PiiVariant = RedactionPolicy | "exempt";

export function policyDecider(
  owner: string,
  options: PiiOptions<unknown>,
): (request: RequestInfo) => Promise<PiiVariant> {
  const ownTypes = ownTypesOf(options);
  const schema = z.strictObject({ ...policyShape(ownTypes), ...replacementShape(ownTypes) });

  function fromPayload(payload: string): RedactionPolicy {
    const settings = payloadSettings(payload);
    if (Object.keys(settings).length === 0) return {};
    try {
      return mergePolicies(awsPolicy(settings), parseOptions("pii", schema, settings.pii ?? {}));
    } catch (error) {
      throw invalidPayload(`${(error as Error).message}.`);
    }
  }

  return async (request) => {
    const base = fromPayload(request.payload);
    const decision = await options.decide?.(request);
    if (decision === "exempt") return decision;
    return decision === undefined ? base : mergePolicies(base, parseOptions(`${owner}'s decide`, schema, decision));
  };
}
