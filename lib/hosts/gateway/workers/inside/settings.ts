import { bucketLocation, type Settings, withEnvironment } from "../../../shared/settings.ts";
import type { ThreadSetup } from "../messages.ts";

export interface ThreadSettings extends Settings {
  /** The cache's bucket has a name that we chose. */
  checksOwner: boolean;
}

/** The command line's cache, then the function's code, the config and the environment. Throws if the cache is exposed. */
export function threadSettings(
  { name, settings, cache, servedBuckets }: ThreadSetup,
  inCode: Settings,
): ThreadSettings {
  const given = [settings, inCode, { cache }].flatMap(Object.entries).filter(([, value]) => value !== undefined);
  const chosen = withEnvironment(Object.fromEntries(given), process.env);
  const checksOwner = chosen.cache === "shared";
  if (checksOwner) chosen.cache = `s3://${name}-refract-cache`;
  const bucket = bucketLocation(chosen.cache ?? "")?.bucket;
  if (bucket === undefined || !servedBuckets.includes(bucket)) return { ...chosen, checksOwner };
  throw new Error(
    `The cache ${chosen.cache} lies in a bucket that an access point serves, so its users could read other users' ` +
      "outputs. Give the cache a bucket of its own.",
  );
}
