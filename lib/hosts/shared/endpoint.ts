/** The S3 endpoint that the AWS SDKs would take from these variables. */
export function endpointFromEnvironment(environment: NodeJS.ProcessEnv): string | undefined {
  return environment.AWS_ENDPOINT_URL_S3 || environment.AWS_ENDPOINT_URL || undefined;
}
