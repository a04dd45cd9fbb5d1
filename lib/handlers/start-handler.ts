// A plain Object Lambda handler behind the gateway: the simulator's Object Lambda and Lambda, over the origin.
import { functionEnvironment } from "../config/function-environment.ts";
import type { AccessPoint } from "../config/project.ts";
import type { ObjectResponse } from "../core/request.ts";
import type { Backend, Exchange, GatewayRequest } from "../hosts/gateway/backend.ts";
import { bucketLocation, SETTING_VARIABLES } from "../hosts/shared/settings.ts";
import { type Action, checkRequest } from "../s3/access-point.ts";
import { S3Error } from "../s3/error.ts";
import { startAccessPoint } from "../simulator/object-lambda/access-point.ts";
import type { Call } from "../simulator/object-lambda/call.ts";
import type { FunctionCode } from "../simulator/options.ts";
import { type Origin, originEndpoint } from "../sources/origin.ts";
import { FunctionAnswer } from "./function-answer.ts";
import { originReads } from "./origin-reads.ts";
import { headOf, sourceDate, sourceListing } from "./other-actions.ts";

export interface HandlerOptions {
  origin: Origin;
  accessPoint: AccessPoint;
  /** Built for the target `object-lambda`. */
  code: FunctionCode;
  /** Gets what the function prints. */
  log(line: string): void;
}

/** The function may only read its own bucket, so it gets no cache in another. */
function environmentOf(accessPoint: AccessPoint): Record<string, string> {
  const environment = functionEnvironment(accessPoint);
  if (bucketLocation(environment[SETTING_VARIABLES.cache]?.trim() ?? "")) delete environment[SETTING_VARIABLES.cache];
  return environment;
}

function callOf(request: GatewayRequest, action: Action, response: FunctionAnswer): Call {
  const { id, key, query, headers, headerNames = [], caller, deadline } = request;
  const spellings = new Map(headerNames.map((name) => [name.toLowerCase(), name]));
  return {
    id,
    method: action === "HeadObject" ? "HEAD" : "GET",
    key,
    query: new Map(Object.entries(query)),
    headers,
    // The front has allowed this request, and its presigned URL is good for no other.
    principal: { name: caller.name, accessKeyId: caller.accessKeyId, may: () => true },
    request: { rawHeaders: Object.entries(headers).flatMap(([name, value]) => [spellings.get(name) ?? name, value]) },
    response,
    deadline,
    withUserName: true,
  };
}

export async function startHandler({ origin, accessPoint, code, log }: HandlerOptions): Promise<Backend> {
  const { name, bucket, actions, allowedFeatures } = accessPoint;
  const endpoint = originEndpoint(origin, bucket);
  const config = { ...accessPoint, environment: environmentOf(accessPoint), code };
  const running = await startAccessPoint(config, originReads(endpoint), log);

  async function invoke(request: GatewayRequest, action: Action, { signal, deliver }: Exchange): Promise<void> {
    const answer = new FunctionAnswer();
    const call = callOf(request, action, answer);
    checkRequest(call, action, allowedFeatures);
    signal.throwIfAborted();
    const leave = (): void => void answer.destroy();
    signal.addEventListener("abort", leave);
    try {
      const { body, ...head } = await answer.toResponse(running.transform(call, action));
      let response: ObjectResponse = head;
      if (action !== request.operation)
        response = await headOf({ ...head, body }, () => sourceDate(endpoint, request, signal));
      else if (action !== "HeadObject" && head.status !== 304) response = { ...head, body };
      await deliver(response);
    } catch (error) {
      signal.throwIfAborted();
      if (action !== "GetObject" && error instanceof S3Error && error.code.startsWith("Lambda"))
        log(`[${name}] If this handler only knows GetObject, set accessPoints.${name}.actions to ["GetObject"].`);
      throw error;
    } finally {
      signal.removeEventListener("abort", leave);
      leave();
    }
  }

  return {
    async answer(request, exchange) {
      const { operation } = request;
      if (actions.includes(operation)) return invoke(request, operation, exchange);
      if (operation.startsWith("List"))
        return exchange.deliver(await sourceListing(endpoint, request, exchange.signal));
      if (actions.includes("GetObject")) return invoke(request, "GetObject", exchange);
      const reason = "The gateway never serves an object around its function";
      throw new S3Error("AccessDenied", `${reason}, and the actions of ${name} do not include ${operation}.`);
    },
    close: running.close,
  };
}
