import { S3Client } from "@aws-sdk/client-s3";
import type { Target } from "./target.ts";

/** The size of the SDK's pool of sockets. */
export const MAX_CONCURRENCY = 50;

const MADE_UP_CREDENTIALS = { accessKeyId: "local", secretAccessKey: "local" };
/** An access point may be silent for 60 seconds while its function works. */
const TIMEOUTS = { connectionTimeout: 10_000, socketTimeout: 90_000 };

/** A client with the SDK's usual credentials and region. A server on this machine needs neither to be set. */
export async function connect({ bucket, endpoint, region, isLocal }: Target): Promise<S3Client> {
  if (isLocal) process.env.AWS_EC2_METADATA_DISABLED = "true";
  const { config: found } = new S3Client({});
  const hasCredentials = await found.credentials().then(
    () => true,
    (error: Error) => {
      if (isLocal) return false;
      throw new Error(`Found no AWS credentials: ${error.message}`);
    },
  );
  return new S3Client({
    ...(endpoint && { endpoint, forcePathStyle: !bucket.startsWith("arn:") }),
    region: region ?? (await found.region().catch(() => assumedRegion(endpoint))),
    credentials: hasCredentials ? found.credentials : MADE_UP_CREDENTIALS,
    responseChecksumValidation: "WHEN_REQUIRED",
    requestHandler: TIMEOUTS,
  });
}

function assumedRegion(endpoint: string | undefined): string {
  if (endpoint !== undefined) return "us-east-1";
  throw new Error("An alias does not tell its region. Set AWS_REGION, or give the access point's ARN.");
}
