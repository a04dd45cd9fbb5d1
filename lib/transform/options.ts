import type * as z from "zod/mini";

/** Checks a factory's options against a schema of strict objects. Throws a TypeError that names each mistake. */
export function parseOptions<Schema extends z.ZodMiniType>(
  owner: string,
  schema: Schema,
  options: unknown,
): z.output<Schema> {
  const result = schema.safeParse(options);
  if (result.success) return result.data;
  throw new TypeError(
    `${owner}: ${result.error.issues.map((issue) => `${issue.path.join(".")} ${issue.code}`).join("; ")}`,
  );
}
