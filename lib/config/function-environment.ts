import { bucketLocation, SETTING_NAMES, SETTING_VARIABLES, type Settings } from "../hosts/shared/settings.ts";

interface Configured {
  name: string;
  settings: Settings;
  environment: Readonly<Record<string, string>>;
}

/**
 * The variables that an access point's function runs with. Its settings travel this way, not in the bundle, so that
 * changing them changes no ETag. `sharedBucket` is the bucket that `cache: "shared"` stands for.
 */
export function functionEnvironment(
  { name, settings, environment }: Configured,
  sharedBucket: string = `${name}-refract-cache`,
): Record<string, string> {
  const resolved = { ...settings, ...(settings.cache === "shared" && { cache: `s3://${sharedBucket}` }) };
  const variables = SETTING_NAMES.filter((setting) => resolved[setting] !== undefined).map((setting) => [
    SETTING_VARIABLES[setting],
    String(resolved[setting]),
  ]);
  return { ...environment, ...Object.fromEntries(variables) };
}

/** Where the function keeps its cache, if that is in S3. */
export function cacheBucketOf(accessPoint: Configured): { bucket: string; prefix: string } | undefined {
  return bucketLocation(functionEnvironment(accessPoint)[SETTING_VARIABLES.cache]?.trim() ?? "");
}
