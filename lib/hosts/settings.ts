import * as z from "zod/mini";
import { parseOptions } from "../api/options.ts";
import { isBucketName } from "../s3/addressing.ts";

/** What every host lets its operator choose. None of it changes an output or its ETag. */
export interface Settings {
  /** `"local"` (the default), `"memory"`, `"none"`, `"s3://BUCKET/PREFIX"`, or a folder's path such as `./cache`. */
  cache?: string | undefined;
  /** The most that memory or disk may hold. In a bucket, the largest output. */
  cacheMaxMiB?: number | undefined;
  /** No output stays in the cache for longer, whether or not it is read. Default: no limit. */
  cacheMaxAgeSeconds?: number | undefined;
  /** `"output"` lists and reads objects under the names that the transform gives them. Default `"source"`. */
  keys?: "source" | "output" | undefined;
  /** On Object Lambda, `"role"` lets the function's role read a stored key that the caller did not name. */
  authorize?: "role" | undefined;
  /** `"source"` lists the sources' sizes, which costs nothing and misleads `sync`. Default `"exact"`. */
  listSizes?: "exact" | "source" | undefined;
  /** `"hide"` leaves the keys that `decide` refuses out of listings. Default `"unreadable"`. */
  listRefused?: "unreadable" | "hide" | undefined;
  /** How long one page of a listing may spend measuring. Default 20. */
  listBudgetSeconds?: number | undefined;
  /** Makes each request's log line a set of CloudWatch metrics too. Default `false`. */
  metrics?: boolean | undefined;
  /** Adds the caller's name and the key to each request's log line. Default `false`. */
  logCaller?: boolean | undefined;
}

export const SETTING_VARIABLES = {
  cache: "REFRACT_CACHE",
  cacheMaxMiB: "REFRACT_CACHE_MAX_MIB",
  cacheMaxAgeSeconds: "REFRACT_CACHE_MAX_AGE_SECONDS",
  keys: "REFRACT_KEYS",
  authorize: "REFRACT_AUTHORIZE",
  listSizes: "REFRACT_LIST_SIZES",
  listRefused: "REFRACT_LIST_REFUSED",
  listBudgetSeconds: "REFRACT_LIST_BUDGET_SECONDS",
  metrics: "REFRACT_METRICS",
  logCaller: "REFRACT_LOG_CALLER",
} as const satisfies Record<keyof Settings, string>;

export const SETTING_NAMES = Object.keys(SETTING_VARIABLES) as (keyof Settings)[];

export const NEEDS_ROLE: string =
  'On Object Lambda, keys: "output", archives() and Delta or Iceberg tables need authorize: "role". ' +
  "S3 signs only the key that the caller names, so the function's role must read the stored one. " +
  "Whoever may use the access point can then read every object through it, whatever policies say of single keys, " +
  "unless decide refuses.";

/** The bucket of an `s3://` location, and its prefix: empty, or ending in a slash. */
export function bucketLocation(location: string): { bucket: string; prefix: string } | undefined {
  const [, bucket = "", path = ""] = /^s3:\/\/([^/]+)(?:\/(.*))?$/.exec(location) ?? [];
  if (!isBucketName(bucket)) return undefined;
  // Drop empty segments, as the cache's own keys do.
  return { bucket, prefix: `${path}/`.replace(/\/+/g, "/").replace(/^\//, "") };
}

export function isNamedCache(location: string): boolean {
  return ["local", "memory", "none"].includes(location) || bucketLocation(location) !== undefined;
}

/** Whether a cache location is a path. A bare word never is, so that a misspelt "memory" cannot put outputs on disk. */
function isFolder(location: string): boolean {
  return /^(\.{0,2}|[a-z]:)[\\/]/i.test(location);
}

export function settingsShape(): {
  [Name in keyof Required<Settings>]: z.ZodMiniOptional<z.ZodMiniType<Settings[Name]>>;
} {
  const rule = 'must be "local", "memory", "none", "s3://BUCKET/PREFIX" or a path that starts with "/" or "./"';
  return {
    cache: z.optional(z.string().check(z.refine((text) => isNamedCache(text) || isFolder(text), rule))),
    cacheMaxMiB: z.optional(z.int().check(z.gte(1))),
    cacheMaxAgeSeconds: z.optional(z.int().check(z.gte(1))),
    keys: z.optional(z.enum(["source", "output"])),
    authorize: z.optional(z.enum(["role"])),
    listSizes: z.optional(z.enum(["exact", "source"])),
    listRefused: z.optional(z.enum(["unreadable", "hide"])),
    listBudgetSeconds: z.optional(z.number().check(z.gt(0), z.lte(900))),
    metrics: z.optional(z.boolean()),
    logCaller: z.optional(z.boolean()),
  };
}

function parseValue(text: string): unknown {
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === "true";
  return /^-?\d*\.?\d+(e[+-]\d+)?$/.test(text) ? Number(text) : text;
}

/** Fills the settings that are not given from the environment. Throws a TypeError that names a bad variable. */
export function withEnvironment(given: Settings, environment: NodeJS.ProcessEnv): Settings {
  const shape = settingsShape();
  const entries = SETTING_NAMES.map((name) => {
    const variable = SETTING_VARIABLES[name];
    const text = environment[variable]?.trim();
    if (given[name] !== undefined || !text) return [name, given[name]];
    const schema = z.object({ [variable]: shape[name] });
    return [name, parseOptions("The environment", schema, { [variable]: parseValue(text) })[variable]];
  });
  return Object.fromEntries(entries);
}

/** The settings of a handler that `objectLambda` made, for another host that serves its transform. */
export function settingsOf(handler: { hostSettings?: Settings } | undefined): Settings {
  return handler?.hostSettings ?? {};
}
