import * as z from "zod/mini";
import { parseOptions } from "./options.ts";
import { READS, type Transform } from "./transform.ts";

/** What a part that writes `open` for you still takes, with the meaning it has in `defineTransform`. */
export type Hooks<Variant> = Pick<Transform<Variant>, "decide" | "reads" | "headers" | "settings" | "deterministic">;

/**
 * Checks the arguments of `part(fn, options)` or `part({ ...options, [main]: fn })`, and gives the second form.
 * That form exists because TypeScript infers the variant only from a `decide` that comes before `fn`.
 */
export function partOptions<Options>(
  owner: string,
  main: keyof Options & string,
  [first, second]: readonly [unknown, object | undefined],
  shape: z.core.$ZodLooseShape = {},
): Options {
  const hook = z.custom((value) => typeof value === "function", "must be a function");
  const schema = z.strictObject({
    [main]: hook,
    decide: z.optional(hook),
    reads: z.optional(z.array(z.enum(READS))),
    headers: z.optional(hook),
    settings: z.optional(z.unknown()),
    deterministic: z.optional(z.boolean()),
    ...shape,
  });
  return parseOptions(owner, schema, {
    ...(typeof first === "object" ? first : { [main]: first }),
    ...second,
  }) as Options;
}
