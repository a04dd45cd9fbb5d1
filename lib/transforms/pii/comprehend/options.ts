import * as z from "zod/mini";
import { parseOptions } from "../../../api/options.ts";

/** The quota says 100 KB, and this is the smaller reading of that. */
const MAX_SEGMENT_BYTES = 100_000;

/** A `ComprehendClient`, described so that these types compile without the SDK. */
export interface ComprehendSender {
  send(command: never, options: { abortSignal: AbortSignal }): Promise<unknown>;
}

export interface ComprehendOptions {
  /** Your own `ComprehendClient`, in place of `region` and `endpoint`. */
  client?: ComprehendSender | undefined;
  /** Default: the function's own Region. */
  region?: string | undefined;
  endpoint?: string | undefined;
  /** Calls in flight at once, over all requests that use this detector. Default: 8. */
  concurrency?: number | undefined;
  /** The most UTF-8 bytes in one call, from 5,000 to 100,000, the default. */
  segmentBytes?: number | undefined;
  /** Further tries of a call that was throttled or met a passing fault. Default: 7. */
  retries?: number | undefined;
}

export interface Settings extends ComprehendOptions {
  concurrency: number;
  segmentBytes: number;
  retries: number;
}

export function readOptions(options: ComprehendOptions): Settings {
  const whole = (least: number, most: number, usual: number): z.ZodMiniType<number> =>
    z._default(z.int().check(z.gte(least), z.lte(most)), usual);
  const isClient = (value: unknown): boolean => typeof (value as ComprehendSender | null)?.send === "function";
  const schema = z.strictObject({
    client: z.optional(z.custom<ComprehendSender>(isClient, "must be a ComprehendClient")),
    region: z.optional(z.string().check(z.regex(/^[a-z0-9-]+$/, "must be a Region, such as us-east-1"))),
    endpoint: z.optional(z.url({ protocol: /^https?$/, error: "must be an http or https URL" })),
    concurrency: whole(1, 50, 8),
    segmentBytes: whole(5000, MAX_SEGMENT_BYTES, MAX_SEGMENT_BYTES),
    retries: whole(0, 20, 7),
  });
  const settings = parseOptions("comprehend()", schema, options);
  if (settings.client && (settings.region ?? settings.endpoint))
    throw new TypeError("comprehend(): with a client, set the region and the endpoint on that client.");
  return settings;
}
