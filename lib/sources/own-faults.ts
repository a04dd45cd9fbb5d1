// When we sign as ourselves, a refused signature or a wrong region is our fault, and must not read as the caller's.
import type { IncomingMessage } from "node:http";
import { SourceError } from "../core/source.ts";
import { type BucketEndpoint, type BucketRequest, isRead } from "./endpoint.ts";
import { discard, responseError, sourceFault } from "./responses.ts";

const BAD_IDENTITY =
  /^(InvalidAccessKeyId|SignatureDoesNotMatch|RequestTimeTooSkewed|(Expired|Invalid)Token|TokenRefreshRequired|InvalidSecurity)$/;
const BAD_REGION =
  /^(AuthorizationHeaderMalformed|IllegalLocationConstraintException|InvalidRegion|(Permanent|Temporary)?Redirect)$/;
const BAD_BUCKET = /^(NoSuchBucket|InvalidBucketName)$/;
const REDIRECTS: readonly number[] = [301, 302, 307, 308];
const REFUSALS: readonly number[] = [400, 401, 403];

/** A HEAD's refusal has no body to give its reason, so a GET is asked for it. */
async function reasonOf(
  endpoint: BucketEndpoint,
  request: BucketRequest,
  response: IncomingMessage,
): Promise<SourceError> {
  const error = await responseError(response, request.signal);
  if (request.method !== "HEAD" || !REFUSALS.includes(error.status)) return error;
  const again = await endpoint({ ...request, method: "GET" });
  if (again.statusCode === response.statusCode) return responseError(again, request.signal);
  discard(again);
  return error;
}

function wrongRegion(response: IncomingMessage, region: string): SourceError {
  const actual = /^[\w-]{1,40}$/.exec(String(response.headers["x-amz-bucket-region"] ?? ""))?.[0];
  const advice =
    actual && actual !== region
      ? `The bucket is in ${actual}, not ${region}. Set AWS_REGION to ${actual}, and use that region's URL.`
      : `The store answered ${response.statusCode} to a request signed for ${region}. Check its URL and AWS_REGION.`;
  return sourceFault("is at another address or in another region", new Error(advice));
}

/** Where we read, which a caller is not to learn. */
export interface Whereabouts {
  region: string;
  bucket: string;
  host: string;
}

function revealsStore(message: string, { bucket, host }: Whereabouts): boolean {
  const namesBucket = message.split(/[^\w.-]+/).some((word) => word.replace(/\.$/, "") === bucket);
  return namesBucket || message.includes(host) || message.includes("arn:");
}

/** Throws every failure of a read, in words fit for the caller. Redirects are never followed. */
export function owningFaults(endpoint: BucketEndpoint, store: Whereabouts): BucketEndpoint {
  return async (request) => {
    const response = await endpoint(request);
    const status = response.statusCode ?? 0;
    if (REDIRECTS.includes(status)) {
      discard(response);
      throw wrongRegion(response, store.region);
    }
    if (status < 400 || !isRead(request)) return response;
    const { code, message } = await reasonOf(endpoint, request, response);
    const cause = new Error(`The store answered ${status} ${code}.`);
    if (BAD_REGION.test(code)) throw wrongRegion(response, store.region);
    if (status === 401 || BAD_IDENTITY.test(code)) throw sourceFault("refused this service's own credentials", cause);
    if (BAD_BUCKET.test(code)) throw sourceFault("has no such bucket as this service was given", cause);
    // AWS's message names our account, role and bucket.
    if (code === "AccessDenied") throw new SourceError(code, "Access Denied", { status });
    throw new SourceError(code, revealsStore(message, store) ? `The request failed with ${code}.` : message, {
      status,
    });
  };
}
