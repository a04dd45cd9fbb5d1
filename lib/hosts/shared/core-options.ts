import type { S3Client } from "@aws-sdk/client-s3";
import { type CacheAccess, type CacheOptions, openCache } from "../../caches/open-cache.ts";
import type { CoreOptions } from "../../core/core.ts";
import { endpointFromEnvironment } from "./endpoint.ts";
import { environmentDigest } from "./environment.ts";
import { type Settings, withEnvironment } from "./settings.ts";

/** Checked settings, then the environment, then the defaults. `client` is asked only by a cache in S3. */
export function coreOptions(settings: Settings, client: () => S3Client): CoreOptions {
  return coreOptionsWith(settings, () => accessOf(client()));
}

/** The same, for a host without the SDK. */
export function coreOptionsWith(
  settings: Settings,
  s3: () => Promise<CacheAccess>,
  more: Pick<CacheOptions, "writers" | "checksOwner"> = {},
): CoreOptions {
  const {
    cache = "local",
    cacheMaxMiB,
    listSizes,
    listRefused,
    listBudgetSeconds,
  } = withEnvironment(settings, process.env);
  return {
    cache: openCache(cache, { maxBytes: cacheMaxMiB && cacheMaxMiB * 2 ** 20, s3, ...more }),
    environmentDigest: environmentDigest(process.env),
    listSizes,
    listRefused,
    listBudgetMs: listBudgetSeconds && listBudgetSeconds * 1000,
  };
}

async function accessOf({ config }: S3Client): Promise<CacheAccess> {
  const custom = await config.endpoint?.();
  const endpoint = custom
    ? `${custom.protocol}//${custom.hostname}${custom.port ? `:${custom.port}` : ""}${custom.path.replace(/\/$/, "")}`
    : endpointFromEnvironment(process.env);
  return { endpoint, region: await config.region(), credentials: () => config.credentials() };
}
