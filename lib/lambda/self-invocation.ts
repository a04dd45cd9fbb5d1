// Lambda's Invoke, as far as a function's role may use it: on the function itself, and asynchronously.
import type { IncomingMessage, ServerResponse } from "node:http";
import { S3Error, toS3Error } from "../s3/error.ts";
import { readSignatureClaim } from "../s3/signature-claim.ts";
import type { Credentials } from "../s3/sigv4.ts";
import { forbidden, readRequest, sendLambdaError, verifyLambdaSignature } from "./api-request.ts";
import type { Invocation } from "./runtime/messages.ts";

export const LONGEST_TIMEOUT_SECONDS = 900;
const INVOKE_PATH = /^\/2015-03-31\/functions\/([^/]+)\/invocations$/;
const MAX_EVENT_BYTES = 256 * 1024;

export interface SelfInvoker {
  name: string;
  role: Credentials;
  isAllowed: boolean;
  invoke(invocation: Invocation): void;
}

export function isInvoke({ method, url = "" }: IncomingMessage): boolean {
  return method === "POST" && INVOKE_PATH.test(url);
}

async function eventOf(incoming: IncomingMessage, response: ServerResponse, invoker: SelfInvoker): Promise<unknown> {
  const request = await readRequest(incoming, response);
  const claim = readSignatureClaim(request.headers, []);
  if (claim?.accessKeyId !== invoker.role.accessKeyId) throw forbidden("Only the function's role is known here.");
  verifyLambdaSignature(request, claim, invoker.role.secretAccessKey);
  if (!invoker.isAllowed || INVOKE_PATH.exec(request.path)?.[1] !== invoker.name)
    throw forbidden("Outside AWS, only a transform with a shared cache may invoke a function, and only its own.");
  if (request.headers["x-amz-invocation-type"] !== "Event")
    throw new S3Error("NotImplemented", "Only the invocation type Event is simulated.");
  if (request.body.length > MAX_EVENT_BYTES)
    throw new S3Error("RequestTooLargeException", "An event holds at most 256 KiB.", { status: 413 });
  return JSON.parse(request.body.toString());
}

export async function serveInvoke(
  request: IncomingMessage,
  response: ServerResponse,
  invoker: SelfInvoker,
): Promise<void> {
  try {
    const event = await eventOf(request, response, invoker);
    response.writeHead(202).end();
    invoker.invoke({ event, deadline: Number.POSITIVE_INFINITY, timeoutSeconds: LONGEST_TIMEOUT_SECONDS });
  } catch (error) {
    sendLambdaError(response, toS3Error(error));
  }
}
