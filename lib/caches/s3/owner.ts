import { childNamed, childrenNamed, childText } from "../../s3/xml.ts";
import { addressOf, isAws, type StoreAccess } from "../../sources/address.ts";
import { type BucketEndpoint, signedEndpoint } from "../../sources/endpoint.ts";
import { responseXml } from "../../sources/responses.ts";
import { CacheError } from "../failures.ts";

/** ListBuckets gives only the buckets of the account that asks. */
async function isListedAsOurs(bucket: string, access: StoreAccess, signal: AbortSignal): Promise<boolean> {
  const { region, credentials } = access;
  const service = signedEndpoint({ ...addressOf("", access), region, credentials });
  const response = await service({ method: "GET", key: "", query: [["prefix", bucket]], headers: {}, signal });
  const buckets = childNamed(await responseXml(response, signal), "Buckets");
  return childrenNamed(buckets, "Bucket").some((each) => childText(each, "Name") === bucket);
}

/** The endpoint, for as long as the bucket is our account's. Throws if that cannot be shown. */
export async function ifOwnBucket(
  endpoint: BucketEndpoint,
  bucket: string,
  access: StoreAccess,
  signal: AbortSignal,
): Promise<BucketEndpoint> {
  // Other stores may ignore the header.
  const owner = isAws(access) ? (await access.credentials()).accountId : undefined;
  if (owner)
    return (request) => endpoint({ ...request, headers: { ...request.headers, "x-amz-expected-bucket-owner": owner } });
  if (await isListedAsOurs(bucket, access, signal)) return endpoint;
  throw new CacheError(
    "ListBuckets does not show the bucket as this account's. Create it and allow s3:ListAllMyBuckets, " +
      'or name a bucket of your own with cache: "s3://BUCKET"',
  );
}
