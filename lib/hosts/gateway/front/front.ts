import type { IncomingMessage, ServerResponse } from "node:http";
import { S3Error } from "../../../s3/error.ts";
import { newRequestId } from "../../../s3/server/incoming.ts";
import { mayUse } from "../../../s3/server/users.ts";
import { errorResponse } from "../../http-response.ts";
import { RequestLog, type RequestName } from "../../request-log.ts";
import type { Delivery } from "../backend.ts";
import { authorize, noSuchAccessPoint, refuseUnsupported } from "./admit.ts";
import { askFunction } from "./ask-function.ts";
import { type Authenticate, authenticator } from "./authenticate.ts";
import { bucketLocation, headBucket, listBuckets } from "./documents.ts";
import type { GatewayOptions, ServedAccessPoint } from "./options.ts";
import { readRequest } from "./read-request.ts";
import { HttpReply } from "./reply.ts";
import type { Traffic } from "./traffic.ts";

/** Takes each S3 request from its first check to its log line. */
export class Front {
  readonly #options: GatewayOptions;
  readonly #traffic: Traffic;
  readonly #authenticate: Authenticate;
  readonly #byName: ReadonlyMap<string, ServedAccessPoint>;

  constructor(options: GatewayOptions, traffic: Traffic) {
    const { accessPoints, users } = options;
    this.#options = options;
    this.#traffic = traffic;
    this.#authenticate = authenticator(users);
    // A real name comes last, so that it wins over another's alias.
    this.#byName = new Map([
      ...accessPoints.flatMap((accessPoint) => accessPoint.aliases.map((alias) => [alias, accessPoint] as const)),
      ...accessPoints.map((accessPoint) => [accessPoint.name, accessPoint] as const),
    ]);
  }

  async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    // Filled in as it becomes known, and never with the client's own text.
    const name: RequestName = { requestId: newRequestId(), accessPoint: "", operation: "Unknown" };
    const log = new RequestLog(name);
    const reply = new HttpReply(request, response, name.requestId);
    this.#traffic.opened(reply);
    try {
      await this.#answer(request, reply, name, log);
    } catch (thrown) {
      const error = reply.signal.aborted ? reply.signal.reason : thrown;
      log.failed(error, reply.begun);
      if (this.#traffic.draining) response.shouldKeepAlive = false;
      if (reply.begun) reply.cut(error);
      else await reply.send(errorResponse(error, request.method ?? "", name.requestId)).catch((why) => reply.cut(why));
    } finally {
      this.#options.log(log.end());
      this.#traffic.closed(reply);
    }
  }

  async #answer(request: IncomingMessage, reply: HttpReply, name: RequestName, log: RequestLog): Promise<void> {
    const { domain, accessPoints, limits } = this.#options;
    const send = (response: Delivery): Promise<void> => reply.send(log.sending(response));
    const asked = readRequest(request, domain);
    const accessPoint = this.#byName.get(asked.bucket);
    const { operation } = asked;
    name.accessPoint = accessPoint?.name ?? "";
    name.operation = operation;
    if (this.#traffic.draining) throw new S3Error("ServiceUnavailable", "This instance is stopping. Try again.");

    const principal = this.#authenticate(asked.signed);
    refuseUnsupported(asked);
    if (operation === "ListBuckets") {
      const usable = accessPoints.map((each) => each.name).filter((each) => mayUse(principal, each));
      return send(listBuckets(usable, principal.name, asked.query));
    }
    if (!accessPoint) throw noSuchAccessPoint(principal);
    authorize(asked, principal, accessPoint);
    if (operation === "HeadBucket") return send(headBucket(asked.bucket !== accessPoint.name));
    if (operation === "GetBucketLocation") return send(bucketLocation());

    const deadline = Date.now() + limits.requestTimeoutMs;
    const admission = { id: name.requestId, principal, accessPoint, deadline, send };
    await this.#traffic.withinLimits(reply, () => askFunction(asked, admission, reply.signal, log.trace));
  }
}
