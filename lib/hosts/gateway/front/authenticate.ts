// Who signed a request.

import { randomUUID } from "node:crypto";
import { S3Error } from "../../../s3/error.ts";
import type { Principal } from "../../../s3/server/exchange.ts";
import { checkSessionToken, unknownKey } from "../../../s3/server/incoming.ts";
import { principalOf, type User } from "../../../s3/server/users.ts";
import { readSignatureClaim } from "../../../s3/signature-claim.ts";
import type { SignableRequest } from "../../../s3/sigv4.ts";
import { verifySignature } from "../../../s3/verify-signature.ts";

export type Authenticate = (request: SignableRequest) => Principal;

export function authenticator(users: readonly User[]): Authenticate {
  const byKey = new Map(users.map((user) => [user.accessKeyId, { ...user, principal: principalOf(user) }]));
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
    return user.principal;
  };
}

export function accessDenied(): S3Error {
  return new S3Error("AccessDenied", "Access Denied");
}
