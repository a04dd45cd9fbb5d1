// Who signed a request, and what they may do.
import { randomUUID } from "node:crypto";
import { S3Error } from "../../../s3/error.ts";
import { checkSessionToken, unknownKey } from "../../../s3/incoming.ts";
import { readSignatureClaim } from "../../../s3/signature-claim.ts";
import type { SignableRequest } from "../../../s3/sigv4.ts";
import { verifySignature } from "../../../s3/verify-signature.ts";
import type { GatewayUser } from "./options.ts";

const RIGHTS = ["read", "read-versions", "list"] as const;
export type Right = (typeof RIGHTS)[number];

export type Authenticate = (request: SignableRequest) => GatewayUser;

export function authenticator(users: readonly GatewayUser[]): Authenticate {
  const byKey = new Map(users.map((user) => [user.accessKeyId, user]));
  const decoy = randomUUID();
  return (request) => {
    const claim = readSignatureClaim(request.headers, request.query);
    if (!claim) throw new S3Error("AccessDenied", "Access Denied: the request is not signed.");
    const user = byKey.get(claim.accessKeyId);
    try {
      // An unknown key costs the same work as a known one.
      verifySignature(request, claim, user?.secretAccessKey ?? decoy + claim.accessKeyId);
    } catch (error) {
      throw !user && error instanceof S3Error && error.code === "SignatureDoesNotMatch" ? unknownKey() : error;
    }
    if (!user) throw unknownKey();
    checkSessionToken(request, undefined);
    return user;
  };
}

/** Where `grants` names the access point, `allow` adds nothing to it. */
export function rightsOn({ allow = [], grants = {} }: GatewayUser, accessPoint: string): readonly Right[] {
  if (Object.hasOwn(grants, accessPoint)) return RIGHTS.filter((right) => grants[accessPoint]?.includes(right));
  return allow.includes("*") || allow.includes(accessPoint) ? RIGHTS : [];
}

export function accessDenied(): S3Error {
  return new S3Error("AccessDenied", "Access Denied");
}
