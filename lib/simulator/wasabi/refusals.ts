import { isDirectoryBucket } from "../../s3/directory-buckets.ts";
import { S3Error } from "../../s3/error.ts";
import { childNamed, childrenNamed, type XmlElement } from "../../s3/xml.ts";
import type { Exchange } from "../exchange.ts";
import type { Route } from "../operations/route.ts";

const LACKING_OPERATIONS =
  /ObjectTagging|Annotation|BucketEncryption|^(GetObjectAttributes|(Restore|Rename|Append)Object|CreateSession|ListDirectoryBuckets)$/;
const LACKING_HEADERS = /^x-amz-(tagging|server-side-encryption(-aws-kms-key-id|-context|-bucket-key-enabled)?)$/;

function lacking(what: string): S3Error {
  return new S3Error("NotImplemented", `Wasabi does not support ${what}.`);
}

export function refuseOperation({ bucket, headers }: Exchange, { name }: Route): void {
  if (LACKING_OPERATIONS.test(name)) throw lacking(name);
  if (isDirectoryBucket(bucket)) throw lacking("directory buckets");
  if ("x-amz-copy-source" in headers && /^(Compose|AppendTo)Object$/.test(name))
    throw lacking(`a copy source on ${name}`);
}

export function refuseHeaders({ headers }: Exchange): void {
  const name = Object.keys(headers).find((header) => LACKING_HEADERS.test(header) && headers[header]);
  if (name) throw lacking(`the header ${name}`);
}

export function refuseDeleteConditions(root: XmlElement): void {
  if (root.name === "Delete" && childrenNamed(root, "Object").some((object) => childNamed(object, "ETag")))
    throw lacking("conditions on a delete");
}
