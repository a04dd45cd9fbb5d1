import { addressOf, isAws, type StoreAccess } from "./address.ts";
import { type BucketEndpoint, signedEndpoint } from "./endpoint.ts";
import { withExactKeys } from "./exact-keys.ts";
import { owningFaults } from "./own-faults.ts";
import { withRetries } from "./retries.ts";
import { withStoredBytes } from "./stored-bytes.ts";

const DEFAULT_TIMEOUT_MS = 10_000;

/** A bucket that we read as ourselves, with retries and a time-out for silence. */
export function storeEndpoint(
  access: StoreAccess,
  bucket: string,
  timeoutMs: number = DEFAULT_TIMEOUT_MS,
): BucketEndpoint {
  const { region, credentials } = access;
  const address = addressOf(bucket, access);
  const signed = signedEndpoint({ ...address, region, credentials, timeoutMs });
  const endpoint = owningFaults(withRetries(signed), { region, bucket, host: new URL(address.origin).hostname });
  // S3 itself takes every key as it is, and never recodes an object.
  return isAws(access) ? endpoint : withExactKeys(withStoredBytes(endpoint));
}
