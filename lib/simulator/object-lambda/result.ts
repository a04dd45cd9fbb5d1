import * as z from "zod/mini";
import { invalidResponse } from "./errors.ts";

/** What every result of a Head or List handler has. */
export const RESULT_FIELDS = {
  statusCode: z.int().check(z.gte(200), z.lte(599)),
  errorCode: z.nullish(z.string()),
  errorMessage: z.nullish(z.string()),
};

/** Throws `LambdaInvalidResponse`, naming the first field that is wrong. */
export function parseResult<Schema extends z.ZodMiniType>(schema: Schema, value: unknown): z.output<Schema> {
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  const [issue] = error.issues;
  const expected =
    issue && "expected" in issue ? `must be of type ${issue.expected}` : "has a value that is not allowed";
  throw invalidResponse(`${issue?.path.join(".") || "the result"} ${expected}.`);
}
