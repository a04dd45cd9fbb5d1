import * as z from "zod/mini";
import { READS, type Transform } from "./transform.ts";

/** What a part that writes `open` for you still takes, with the meaning it has in `defineTransform`. */
export type Hooks<Variant> = Pick<Transform<Variant>, "decide" | "reads" | "headers" | "settings" | "deterministic">;

export function hooksShape(): z.core.$ZodLooseShape {
  const hook = z.optional(z.custom((value) => typeof value === "function", "must be a function"));
  return {
    decide: hook,
    reads: z.optional(z.array(z.enum(READS))),
    headers: hook,
    settings: z.optional(z.unknown()),
    deterministic: z.optional(z.boolean()),
  };
}
