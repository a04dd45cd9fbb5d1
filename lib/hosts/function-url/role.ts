// There is no presigned URL here: the function reads one bucket, as its own role.
import type { CacheAccess } from "../../caches/open-cache.ts";
import { isBucketName } from "../../s3/addressing.ts";
import type { BucketEndpoint } from "../../sources/endpoint.ts";
import { storeEndpoint } from "../../sources/store-endpoint.ts";
import { endpointFromEnvironment } from "../shared/endpoint.ts";
import { BUCKET_VARIABLE } from "./variables.ts";

/** Lambda puts the role's keys in the environment, so the bundle needs no SDK. */
export function roleAccess(environment: NodeJS.ProcessEnv): CacheAccess {
  return {
    endpoint: endpointFromEnvironment(environment),
    region: environment.AWS_REGION ?? "us-east-1",
    credentials: async () => ({
      accessKeyId: environment.AWS_ACCESS_KEY_ID ?? "",
      secretAccessKey: environment.AWS_SECRET_ACCESS_KEY ?? "",
      sessionToken: environment.AWS_SESSION_TOKEN,
    }),
  };
}

export function sourceBucket(environment: NodeJS.ProcessEnv): { bucket: string; endpoint: BucketEndpoint } {
  const bucket = environment[BUCKET_VARIABLE]?.trim() ?? "";
  if (!isBucketName(bucket)) throw new TypeError(`${BUCKET_VARIABLE} must name the bucket to read, not "${bucket}".`);
  return { bucket, endpoint: storeEndpoint(roleAccess(environment), bucket) };
}
