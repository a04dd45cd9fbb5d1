import {
  type BucketEndpoint,
  type BucketRequest,
  isAws,
  type StoreAccess,
  signedEndpoint,
} from "../../../s3/client/endpoint.ts";
import { responseXml } from "../../../s3/client/responses.ts";
import { childNamed, childrenNamed, childText } from "../../../s3/xml.ts";
import { CacheError } from "../failures.ts";

type Patience = Pick<BucketRequest, "signal" | "timeoutMs">;

/** ListBuckets gives only the buckets of the account that asks. */
async function isListedAsOurs(bucket: string, access: StoreAccess, patience: Patience): Promise<boolean> {
  const service = signedEndpoint("", access);
  const response = await service({ method: "GET", key: "", query: [["prefix", bucket]], headers: {}, ...patience });
  const buckets = childNamed(await responseXml(response, patience.signal), "Buckets");
  return childrenNamed(buckets, "Bucket").some((each) => childText(each, "Name") === bucket);
}

/** The endpoint, for as long as the bucket is our account's. Throws if that cannot be shown. */
export async function ifOwnBucket(
  endpoint: BucketEndpoint,
  bucket: string,
  access: StoreAccess,
  patience: Patience,
): Promise<BucketEndpoint> {
  // Other stores may ignore the header.
  const owner = isAws(access) ? (await access.credentials()).accountId : undefined;
  if (owner)
    return (request) => endpoint({ ...request, headers: { ...request.headers, "x-amz-expected-bucket-owner": owner } });
  if (await isListedAsOurs(bucket, access, patience)) return endpoint;
  throw new CacheError(
    "ListBuckets does not show the bucket as this account's. Create it and allow s3:ListAllMyBuckets, " +
      'or name a bucket of your own with cache: "s3://BUCKET"',
  );
}
