// The payload keys of AWS's two prebuilt PII functions, so that an access point can switch without a change.
import * as z from "zod/mini";
import { didYouMean, parseOptions } from "../../transform/options.ts";
import { maskSchema, type RedactionPolicy } from "./policy.ts";
import { PII_TYPES } from "./types.ts";

const upperCase = (value: unknown): unknown => (typeof value === "string" ? value.trim().toUpperCase() : value);
const asList = (value: unknown): unknown =>
  typeof value === "string" ? value.split(",").map(upperCase) : Array.isArray(value) ? value.map(upperCase) : value;
const asNumber = (value: unknown): unknown => (typeof value === "string" && value.trim() ? Number(value) : value);

/** Throws a TypeError that names each mistake. Keys that are not close to AWS's belong to other transforms. */
export function awsPolicy(settings: Readonly<Record<string, unknown>>): RedactionPolicy {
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
