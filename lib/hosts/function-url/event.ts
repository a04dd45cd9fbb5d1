// API Gateway's payload 2.0, as far as this host reads it. Every object is loose: Lambda may add fields.

import * as z from "zod/mini";
import { S3Error } from "../../s3/error.ts";
import type { Caller } from "../../transform/transform.ts";
import { iamCaller } from "../shared/caller.ts";

const text = z.nullish(z.string());

const eventSchema = z.looseObject({
  version: z.literal("2.0"),
  rawPath: z.string().check(z.startsWith("/")),
  rawQueryString: text,
  /** Lower-case names; repeats joined with commas. */
  headers: z.record(z.string(), z.string()),
  cookies: z.nullish(z.array(z.string())),
  requestContext: z.looseObject({
    http: z.looseObject({ method: z.string() }),
    authorizer: z.nullish(
      z.looseObject({ iam: z.nullish(z.looseObject({ accessKey: text, accountId: text, userArn: text })) }),
    ),
  }),
});

export type FunctionUrlEvent = z.infer<typeof eventSchema>;

export function parseEvent(value: unknown): FunctionUrlEvent {
  const parsed = eventSchema.safeParse(value);
  if (parsed.success) return parsed.data;
  throw new S3Error("InvalidRequest", "The function was invoked with something other than a Function URL event.");
}

/** Lambda may move the cookies out of the headers. */
export function headersOf({ headers, cookies }: FunctionUrlEvent): Record<string, string> {
  return { ...(cookies?.length && { cookie: cookies.join("; ") }), ...headers };
}

export function callerOf({ requestContext }: FunctionUrlEvent): Caller {
  const { userArn, accountId, accessKey } = requestContext.authorizer?.iam ?? {};
  return iamCaller({ arn: userArn, accountId, accessKeyId: accessKey });
}
