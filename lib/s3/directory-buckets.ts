/** Whether S3 and its SDKs take this name for a directory bucket's. */
export function isDirectoryBucket(name: string): boolean {
  return name.endsWith("--x-s3");
}

/** The zone in a well-formed name, such as `usw2-az1` in `logs--usw2-az1--x-s3`. */
export function zoneInName(name: string): string | undefined {
  return /^[a-z0-9][a-z0-9-]*--((?:[a-z0-9]+-)+az\d+)--x-s3$/.exec(name)?.[1];
}
