import { BACKGROUND_VARIABLE, type BackgroundSettings } from "../../hosts/background-events.ts";
import { withAllCounted } from "../../hosts/environment.ts";
import { BUCKET_VARIABLE, PAYLOAD_VARIABLE } from "../../hosts/function-url/variables.ts";
import { bucketLocation, SETTING_NAMES, SETTING_VARIABLES, type Settings } from "../../hosts/settings.ts";
import type { Target } from "../build/targets.ts";
import { BuildError } from "../build-error.ts";

const MAX_ENVIRONMENT_BYTES = 4096;

interface Configured {
  name: string;
  bucket: string;
  payload: string;
  timeoutSeconds: number;
  settings: Settings;
  environment: Readonly<Record<string, string>>;
}

/**
 * The variables that an access point's function runs with. Its settings travel this way, not in the bundle, so that
 * changing them changes no ETag. `sharedBucket` is the bucket that `cache: "shared"` stands for.
 */
export function functionEnvironment(
  { name, bucket, payload, timeoutSeconds, settings, environment }: Configured,
  sharedBucket: string = `${name}-refract-cache`,
  target: Target = "object-lambda",
): Record<string, string> {
  const resolved = { ...settings, ...(settings.cache === "shared" && { cache: `s3://${sharedBucket}` }) };
  const variables = SETTING_NAMES.filter((setting) => resolved[setting] !== undefined).map((setting) => [
    SETTING_VARIABLES[setting],
    String(resolved[setting]),
  ]);
  const common: Record<string, string> = { ...withAllCounted(environment), ...Object.fromEntries(variables) };
  const background: BackgroundSettings = { bucket, requestSeconds: timeoutSeconds };
  if (common[SETTING_VARIABLES.cache]?.trim().startsWith("s3://"))
    common[BACKGROUND_VARIABLE] = JSON.stringify(background);
  if (target !== "function-url") return common;
  const all = { ...common, [BUCKET_VARIABLE]: bucket, ...(payload && { [PAYLOAD_VARIABLE]: payload }) };
  checkEnvironmentSize(name, all);
  return all;
}

/** Throws for variables that Lambda would not take. The gateway has no such limit. */
export function checkEnvironmentSize(name: string, variables: Readonly<Record<string, string>>): void {
  // Lambda measures the variables as JSON.
  const bytes = Buffer.byteLength(JSON.stringify(variables));
  if (bytes <= MAX_ENVIRONMENT_BYTES) return;
  const what = PAYLOAD_VARIABLE in variables ? "payload and environment" : "environment variables";
  throw new BuildError(
    `The ${what} of "${name}" take ${bytes} bytes, and Lambda holds ${MAX_ENVIRONMENT_BYTES}. ` +
      "Move large values into the function's source.",
  );
}

/** Where the function keeps its cache, if that is in S3. */
export function cacheBucketOf(accessPoint: Configured): { bucket: string; prefix: string } | undefined {
  return bucketLocation(functionEnvironment(accessPoint)[SETTING_VARIABLES.cache]?.trim() ?? "");
}
