// When we sign as ourselves, a refused signature or a wrong region is our fault, and must not read as the caller's.
import type { IncomingMessage } from "node:http";
import { SourceError } from "../core/source.ts";
import type { BucketEndpoint, BucketRequest } from "./endpoint.ts";
import { discard, responseError, sourceFault } from "./responses.ts";

const BAD_IDENTITY =
  /^(InvalidAccessKeyId|SignatureDoesNotMatch|RequestTimeTooSkewed|(Expired|Invalid)Token|TokenRefreshRequired|InvalidSecurity)$/;
const BAD_REGION = /^(AuthorizationHeaderMalformed|IllegalLocationConstraintException|InvalidRegion)$/;
const REDIRECTS: readonly number[] = [301, 302, 307, 308];
const REFUSALS: readonly number[] = [400, 401, 403];

/** A HEAD's refusal has no body to give its reason, so a GET is asked for it. */
async function reasonOf(
  endpoint: BucketEndpoint,
  request: BucketRequest,
  response: IncomingMessage,
): Promise<SourceError> {
  const error = await responseError(response, request.signal);
  if (request.method !== "HEAD") return error;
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

/** Redirects are never followed. They and all refusals are thrown; only a refusal of the object keeps its status. */
export function owningFaults(endpoint: BucketEndpoint, region: string): BucketEndpoint {
  return async (request) => {
    const response = await endpoint(request);
    const status = response.statusCode ?? 0;
    if (REDIRECTS.includes(status)) {
      discard(response);
      throw wrongRegion(response, region);
    }
    if (!REFUSALS.includes(status)) return response;
    const { code, message } = await reasonOf(endpoint, request, response);
    if (BAD_REGION.test(code)) throw wrongRegion(response, region);
    if (status === 401 || BAD_IDENTITY.test(code))
      throw sourceFault("refused this service's own credentials", new Error(`The store answered ${status} ${code}.`));
    // AWS's message names our account, role and bucket.
    throw new SourceError(code, code === "AccessDenied" ? "Access Denied" : message, { status });
  };
}
