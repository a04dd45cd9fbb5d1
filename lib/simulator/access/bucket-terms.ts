import { ACCOUNT } from "../../lambda/addresses.ts";
import { S3Error } from "../../s3/error.ts";
import type { Exchange } from "../exchange.ts";
import type { Store } from "../store/store.ts";

export function checkExpectedOwner({ headers }: Exchange, header: string = "x-amz-expected-bucket-owner"): void {
  const expected = headers[header];
  if (expected === undefined || expected === ACCOUNT) return;
  if (/^\d{12}$/.test(expected))
    throw new S3Error("AccessDenied", `Access Denied: the bucket belongs to the account ${ACCOUNT}.`);
  throw new S3Error(
    "InvalidBucketOwnerAWSAccountID",
    `The value of the expected bucket owner parameter must be an AWS Account ID... [${expected}]`,
  );
}

/** Checks the expected owner and, in a Requester Pays bucket, that the caller owns it or agrees to pay. */
export function checkBucketTerms(exchange: Exchange, store: Store, bucketName: string, ownerHeader?: string): void {
  const { requesterPays, ownerKey } = store.buckets.require(bucketName);
  const { principal, headers, response } = exchange;
  checkExpectedOwner(exchange, ownerHeader);
  if (!requesterPays || principal.isRole || principal.accessKeyId === ownerKey) return;
  if (principal.accessKeyId === undefined || headers["x-amz-request-payer"]?.toLowerCase() !== "requester")
    throw new S3Error(
      "AccessDenied",
      "Access Denied: this Requester Pays bucket needs a signed request with x-amz-request-payer: requester.",
    );
  response.setHeader("x-amz-request-charged", "requester");
}
