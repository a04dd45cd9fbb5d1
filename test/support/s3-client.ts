import { S3, type S3ClientConfig } from "@aws-sdk/client-s3";

/** A client for a loopback server. It never retries, so a test sees the first answer. */
export function s3Client(endpoint: string, overrides: S3ClientConfig = {}) {
  return new S3({
    endpoint,
    region: "us-east-1",
    credentials: { accessKeyId: "test", secretAccessKey: "test" },
    forcePathStyle: true,
    maxAttempts: 1,
    ...overrides,
  });
}
