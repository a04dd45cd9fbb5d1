import { S3Error } from "../../../s3/error.ts";
import { childNamed, childrenNamed, childText, type XmlElement, xmlDocument } from "../../../s3/xml.ts";
import {
  aclInHeaders,
  aclsDisabled,
  checkNotBlocked,
  granteeOf,
  grantsOthers,
  PERMISSIONS,
  PRIVATE,
} from "../../access/acl.ts";
import type { Exchange } from "../../exchange.ts";
import type { AclGrant, Bucket } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { requireVersion, versionHeader } from "../objects/find-version.ts";
import { OWNER, sendEmpty, sendText } from "../reply.ts";
import { receiveXml } from "../request-body.ts";
import type { Route } from "../route.ts";

const MAX_GRANTS = 100;

function malformed(): never {
  throw new S3Error("MalformedACLError", "The XML you provided was not well-formed or does not follow the schema.");
}

function grantIn(element: XmlElement): AclGrant {
  const permission = PERMISSIONS.find((name) => name === childText(element, "Permission"));
  const who = childNamed(element, "Grantee")?.children.find(({ name }) => /^(ID|URI|EmailAddress)$/.test(name));
  return permission && who ? { grantee: granteeOf(who.name, who.text), permission } : malformed();
}

async function receiveAcl(exchange: Exchange): Promise<AclGrant[]> {
  const inHeaders = aclInHeaders(exchange);
  const document = await receiveXml(exchange);
  if (inHeaders && document) throw new S3Error("UnexpectedContent", "This request does not support content");
  if (inHeaders) return inHeaders;
  if (!document) throw new S3Error("MissingSecurityHeader", "Your request was missing a required header: x-amz-acl");
  const grants = childrenNamed(childNamed(document, "AccessControlList"), "Grant");
  if (document.name !== "AccessControlPolicy" || grants.length > MAX_GRANTS) malformed();
  if ((childText(childNamed(document, "Owner"), "ID") ?? OWNER.ID) !== OWNER.ID)
    throw new S3Error("AccessDenied", "Access Denied: an ACL cannot change the owner.");
  return grants.map(grantIn);
}

function checkAccepted(acl: AclGrant[], bucket: Bucket, { headers }: Exchange): void {
  const harmless = headers["x-amz-acl"] === "bucket-owner-full-control" && !grantsOthers(acl);
  if (bucket.ownership === "BucketOwnerEnforced" && !harmless) throw aclsDisabled();
  checkNotBlocked(acl, bucket);
}

function sendAcl(
  exchange: Exchange,
  bucket: Bucket,
  acl: readonly AclGrant[] = PRIVATE,
  headers: Record<string, string> = {},
): void {
  const Grant = (bucket.ownership === "BucketOwnerEnforced" ? PRIVATE : acl).map(({ grantee, permission }) => ({
    Grantee:
      "uri" in grantee
        ? { URI: grantee.uri }
        : grantee.id === OWNER.ID
          ? OWNER
          : { ID: grantee.id, DisplayName: grantee.id },
    Permission: permission,
  }));
  // The only attributes in S3's XML. Text is escaped, so none of it can look like these tags.
  const xml = xmlDocument("AccessControlPolicy", { Owner: OWNER, AccessControlList: { Grant } }).replace(
    /<Grantee>(?=<(ID|URI)>)/g,
    (_, first) =>
      `<Grantee xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="${first === "ID" ? "CanonicalUser" : "Group"}">`,
  );
  sendText(exchange, "application/xml", xml, headers);
}

function getBucketAcl(exchange: Exchange, store: Store): void {
  const bucket = store.buckets.require(exchange.bucket);
  sendAcl(exchange, bucket, bucket.acl);
}

async function putBucketAcl(exchange: Exchange, store: Store): Promise<void> {
  const acl = await receiveAcl(exchange);
  checkAccepted(acl, store.buckets.require(exchange.bucket), exchange);
  store.buckets.update(exchange.bucket, { acl });
  sendEmpty(exchange, 200);
}

function getObjectAcl(exchange: Exchange, store: Store): void {
  const bucket = store.buckets.require(exchange.bucket);
  const object = requireVersion(exchange, store);
  sendAcl(exchange, bucket, object.acl, versionHeader(bucket, object));
}

async function putObjectAcl(exchange: Exchange, store: Store): Promise<void> {
  const acl = await receiveAcl(exchange);
  const bucket = store.buckets.require(exchange.bucket);
  const object = requireVersion(exchange, store);
  checkAccepted(acl, bucket, exchange);
  store.objects.update(object, { acl });
  sendEmpty(exchange, 200, versionHeader(bucket, object));
}

export const ACL_ROUTES: readonly Route[] = [
  {
    name: "GetObjectAcl",
    method: "GET",
    target: "object",
    selectors: ["acl"],
    action: "s3:GetObjectAcl",
    versionAction: "s3:GetObjectVersionAcl",
    run: getObjectAcl,
  },
  {
    name: "PutObjectAcl",
    method: "PUT",
    target: "object",
    selectors: ["acl"],
    action: "s3:PutObjectAcl",
    versionAction: "s3:PutObjectVersionAcl",
    run: putObjectAcl,
  },
  {
    name: "GetBucketAcl",
    method: "GET",
    target: "bucket",
    selectors: ["acl"],
    action: "s3:GetBucketAcl",
    run: getBucketAcl,
  },
  {
    name: "PutBucketAcl",
    method: "PUT",
    target: "bucket",
    selectors: ["acl"],
    action: "s3:PutBucketAcl",
    run: putBucketAcl,
  },
];
