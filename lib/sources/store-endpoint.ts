import { addressOf, type StoreAccess } from "./address.ts";
import { type BucketEndpoint, signedEndpoint } from "./endpoint.ts";
import { owningFaults } from "./own-faults.ts";
import { withRetries } from "./retries.ts";

const DEFAULT_TIMEOUT_MS = 10_000;

/** A bucket that we read as ourselves, with retries and a time-out for silence. */
export function storeEndpoint(
  access: StoreAccess,
  bucket: string,
  timeoutMs: number = DEFAULT_TIMEOUT_MS,
): BucketEndpoint {
  const { region, credentials } = access;
  const signed = signedEndpoint({ ...addressOf(bucket, access), region, credentials, timeoutMs });
  return owningFaults(withRetries(signed), region);
}
