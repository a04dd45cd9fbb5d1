// Compiled by types.test.ts. Each line under @ts-expect-error must be refused.
import type { GetObjectResponse, ObjectLambdaEvent } from "s3-refract";

export const accepted: GetObjectResponse[] = [
  {},
  { StatusCode: 206, Body: "x", ContentRange: "bytes 0-0/2", Expires: "0", ChecksumSHA256: "a" },
  { StatusCode: 304, ETag: '"a"' },
  { StatusCode: 403, ErrorCode: "AccessDenied", ErrorMessage: "No." },
];

// @ts-expect-error
export const codeWithSuccess: GetObjectResponse = { StatusCode: 200, ErrorCode: "AccessDenied" };
// @ts-expect-error
export const codeWithBody: GetObjectResponse = { StatusCode: 403, ErrorCode: "AccessDenied", Body: "x" };
// @ts-expect-error
export const twoChecksums: GetObjectResponse = { ChecksumCRC32: "a", ChecksumSHA1: "b" };
// @ts-expect-error
export const unlistedStatus: GetObjectResponse = { StatusCode: 302 };

export const tokenOf = (event: ObjectLambdaEvent): string =>
  "getObjectContext" in event ? event.getObjectContext.outputToken : "";
