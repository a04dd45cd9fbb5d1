import { S3Error } from "../../../s3/error.ts";

const TOKEN_VERSION = "1";

/** The token for a listing that goes on after this name. */
export function tokenOf(marker: string): string {
  return TOKEN_VERSION + Buffer.from(marker).toString("base64url");
}

export function markerOf(token: string, parameter: string = "continuation-token"): string {
  const marker = Buffer.from(token.slice(TOKEN_VERSION.length), "base64url").toString();
  if (tokenOf(marker) === token) return marker;
  throw new S3Error("InvalidArgument", "The continuation token provided is incorrect", {
    details: { ArgumentName: parameter },
  });
}
