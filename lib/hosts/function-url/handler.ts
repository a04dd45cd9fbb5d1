import { Core } from "../../core/core.ts";
import type { CoreRequest } from "../../core/request.ts";
import type { Trace } from "../../core/trace.ts";
import { S3Error } from "../../s3/error.ts";
import { HttpSource } from "../../sources/http-source.ts";
import { assertTransform } from "../../transform/define-transform.ts";
import type { AnyTransform } from "../../transform/transform.ts";
import { coreOptionsWith } from "../shared/core-options.ts";
import { deadlineWithin } from "../shared/deadline.ts";
import { settingsByHandler } from "../shared/handler-settings.ts";
import { objectRequestOf } from "../shared/http-request.ts";
import { errorResponse } from "../shared/http-response.ts";
import { RequestLog } from "../shared/request-log.ts";
import { recordWriter } from "../shared/write-record.ts";
import { callerOf, headersOf, parseEvent } from "./event.ts";
import { withinLimits } from "./limits.ts";
import { cutBy, Reply } from "./reply.ts";
import { roleAccess, sourceBucket } from "./role.ts";
import { lambdaRuntime, type StreamingHandler } from "./runtime.ts";
import { PAYLOAD_VARIABLE, withBuiltDefaults } from "./variables.ts";

const OPERATIONS = new Map([
  ["GET", "GetObject"],
  ["HEAD", "HeadObject"],
]);

/**
 * A streaming Lambda handler that answers GET and HEAD with a transform's output. If the transform came from a
 * handler that `objectLambda` made, that handler's settings hold here too.
 */
export function functionUrl(transform: AnyTransform, objectLambdaHandler: object = {}): StreamingHandler {
  assertTransform(transform);
  const settings = settingsByHandler.get(objectLambdaHandler) ?? {};
  const environment = withBuiltDefaults(process.env);
  const { bucket, endpoint } = sourceBucket(environment);
  const core = new Core(
    transform,
    coreOptionsWith(settings, async () => roleAccess(process.env)),
  );
  const write = recordWriter(settings);

  function coreRequest(value: unknown, deadline: number, trace: Trace): CoreRequest {
    const event = parseEvent(value);
    const { rawPath: path, rawQueryString, requestContext } = event;
    const { method } = requestContext.http;
    const asked = objectRequestOf({ method, path, query: rawQueryString ?? "", headers: headersOf(event) });
    if (!asked.key) throw new S3Error("NotImplemented", "A Function URL cannot list objects. Put a key in the path.");
    const source = new HttpSource(bucket, endpoint, trace);
    return { ...asked, caller: callerOf(event), payload: environment[PAYLOAD_VARIABLE] ?? "", source, deadline, trace };
  }

  return lambdaRuntime().streamifyResponse(async (event, stream, context) => {
    // Read before the event is checked, so that a malformed one is answered and logged too.
    const method = String(Object(event).requestContext?.http?.method);
    const requestId = context.awsRequestId;
    const operation = OPERATIONS.get(method) ?? "Unknown";
    const log = new RequestLog({ requestId, accessPoint: context.functionName, operation });
    const reply = new Reply(stream, requestId);
    try {
      const deadline = deadlineWithin(context.getRemainingTimeInMillis());
      const request = coreRequest(event, deadline, log.trace);
      if (method === "HEAD") await reply.send(log.sending(withinLimits(await core.head(request))));
      else await core.get(request, (response) => reply.send(log.sending(withinLimits(response)), deadline));
    } catch (error) {
      log.failed(error, reply.begun);
      if (reply.begun) throw cutBy(error);
      await reply.send(errorResponse(error, method, requestId));
    } finally {
      write(log.end());
    }
  });
}
