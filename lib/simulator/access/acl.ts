import { S3Error } from "../../s3/error.ts";
import type { Exchange } from "../exchange.ts";
import { OWNER } from "../operations/reply.ts";
import type { AclGrant, Bucket, BucketSettings } from "../store/records.ts";

type Permission = AclGrant["permission"];

export const ALL_USERS = "http://acs.amazonaws.com/groups/global/AllUsers";
export const AUTHENTICATED_USERS = "http://acs.amazonaws.com/groups/global/AuthenticatedUsers";
const LOG_DELIVERY = "http://acs.amazonaws.com/groups/s3/LogDelivery";

export const PERMISSIONS: readonly Permission[] = ["READ", "WRITE", "READ_ACP", "WRITE_ACP", "FULL_CONTROL"];
export const OWNERSHIPS: readonly string[] = ["BucketOwnerEnforced", "BucketOwnerPreferred", "ObjectWriter"];
export const PRIVATE: readonly AclGrant[] = [{ grantee: { id: OWNER.ID }, permission: "FULL_CONTROL" }];

/** What each canned ACL grants besides the owner's full control. */
const CANNED = new Map<string, [group: string, ...permissions: Permission[]]>([
  ["private", [""]],
  ["aws-exec-read", [""]],
  ["bucket-owner-read", [""]],
  ["bucket-owner-full-control", [""]],
  ["public-read", [ALL_USERS, "READ"]],
  ["public-read-write", [ALL_USERS, "READ", "WRITE"]],
  ["authenticated-read", [AUTHENTICATED_USERS, "READ"]],
  ["log-delivery-write", [LOG_DELIVERY, "WRITE", "READ_ACP"]],
]);

function invalid(message: string, name: string, value: string): S3Error {
  return new S3Error("InvalidArgument", message, { details: { ArgumentName: name, ArgumentValue: value } });
}

function isPublicGrant({ grantee }: AclGrant): boolean {
  return "uri" in grantee && grantee.uri !== LOG_DELIVERY;
}

export function grantsOthers(acl: readonly AclGrant[] | undefined): boolean {
  return acl?.some(({ grantee }) => !("id" in grantee) || grantee.id !== OWNER.ID) ?? false;
}

/** `kind` is `id`, `uri` or `emailAddress`, in any case. */
export function granteeOf(kind: string, value: string): AclGrant["grantee"] {
  const lower = kind.toLowerCase();
  if (lower === "id" && value) return { id: value };
  if (lower === "uri" && [ALL_USERS, AUTHENTICATED_USERS, LOG_DELIVERY].includes(value)) return { uri: value };
  if (lower !== "emailaddress") throw invalid(lower === "uri" ? "Invalid group uri" : "Invalid id", kind, value);
  throw new S3Error("UnresolvableGrantByEmailAddress", "The e-mail address you provided does not match any account.");
}

function headerGrants({ headers }: Exchange, permission: Permission): AclGrant[] {
  const name = `x-amz-grant-${permission.toLowerCase().replace("_", "-")}`;
  if (!headers[name]) return [];
  return headers[name].split(",").map((text) => {
    const [, kind, , value] = /^(\w+) ?= ?("?)([^"]*)\2$/.exec(text.trim()) ?? [];
    if (kind === undefined || value === undefined) throw invalid("Argument format not recognized", name, text);
    return { grantee: granteeOf(kind, value), permission };
  });
}

/** The ACL in `x-amz-acl` or the `x-amz-grant-*` headers. */
export function aclInHeaders(exchange: Exchange): AclGrant[] | undefined {
  const grants = PERMISSIONS.flatMap((permission) => headerGrants(exchange, permission));
  const name = exchange.headers["x-amz-acl"];
  if (!name) return grants.length > 0 ? grants : undefined;
  if (grants.length > 0)
    throw new S3Error("InvalidRequest", "Specifying both Canned ACLs and Header Grants is not allowed");
  const canned = CANNED.get(name);
  if (!canned) throw invalid("This is not a canned ACL.", "x-amz-acl", name);
  const [uri, ...permissions] = canned;
  return [...permissions.map((permission) => ({ grantee: { uri }, permission })), ...PRIVATE];
}

export function aclsDisabled(): S3Error {
  return new S3Error("AccessControlListNotSupported", "The bucket does not allow ACLs");
}

export function checkNotBlocked(acl: readonly AclGrant[] | undefined, bucket: Bucket | undefined): void {
  if (bucket?.publicAccessBlock?.BlockPublicAcls && acl?.some(isPublicGrant))
    throw new S3Error("AccessDenied", "Access Denied: public ACLs are blocked by the BlockPublicAcls setting.");
}

/** The ACL that a request asks for in its headers, if the bucket's settings let it. */
export function requestedAcl(exchange: Exchange, bucket: Bucket | undefined): AclGrant[] | undefined {
  const acl = aclInHeaders(exchange);
  if (bucket?.ownership === "BucketOwnerEnforced" && grantsOthers(acl)) throw aclsDisabled();
  checkNotBlocked(acl, bucket);
  return acl;
}

export function checkOwnershipFits({ acl, ownership }: BucketSettings): void {
  if (ownership === "BucketOwnerEnforced" && grantsOthers(acl))
    throw new S3Error(
      "InvalidBucketAclWithObjectOwnership",
      "Bucket cannot have ACLs set with ObjectOwnership's BucketOwnerEnforced setting",
    );
}

/** The ACL and the ownership that CreateBucket asks for. */
export function requestedBucketAccess(exchange: Exchange): BucketSettings {
  const ownership = exchange.headers["x-amz-object-ownership"];
  if (ownership !== undefined && !OWNERSHIPS.includes(ownership))
    throw invalid(`Invalid x-amz-object-ownership header: ${ownership}`, "x-amz-object-ownership", ownership);
  const settings = { acl: aclInHeaders(exchange), ownership };
  checkOwnershipFits(settings);
  return settings;
}
