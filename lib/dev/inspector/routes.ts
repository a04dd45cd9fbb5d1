import type { IncomingMessage, ServerResponse } from "node:http";
import mime from "mime";
import type { Bytes } from "../../bytes/bytes.ts";
import { shownPath } from "../../project/build/local-module.ts";
import type { Project } from "../../project/config/project.ts";
import { S3Error } from "../../s3/error.ts";
import { rawBody } from "../../s3/server/read-exchange.ts";
import { parseQuery, splitUrl } from "../../s3/uri.ts";
import type { Activity } from "./activity.ts";
import type { Done, ObjectName, Routes, State } from "./api.ts";
import { annotationRequest, listAnnotations, listBuckets, listObjects, storedKey } from "./browse.ts";
import type { Callers } from "./callers.ts";
import { streamEvents } from "./live-events.ts";
import { preview } from "./preview.ts";
import { sendJson } from "./reply.ts";
import { SimulatorClient, type SimulatorRequest } from "./s3-client.ts";

export interface Parts {
  project: Project;
  callers: Callers;
  activity: Activity;
  endpoint: string;
}

interface ApiCall extends Parts {
  request: IncomingMessage;
  response: ServerResponse;
  query: ReadonlyMap<string, string>;
  /** As that caller, or else with every right. */
  s3(caller?: string): SimulatorClient;
}

type JsonRoute = Exclude<keyof Routes, "GET events">;

const ROUTES: { [Name in JsonRoute]: (call: ApiCall) => Promise<Routes[Name]["answer"]> } = {
  "GET state": state,
  "GET objects": (call) => {
    const [caller, prefix = "", after = ""] = ["caller", "prefix", "after"].map((name) => call.query.get(name));
    return listObjects(call.s3(caller || undefined), required(call, "bucket"), prefix, after);
  },
  "GET stored-key": async (call) => ({ key: await storedKey(call.s3(), objectName(call)) }),
  "PUT object": (call) => {
    const object = objectName(call);
    const type = call.request.headers["content-type"] || mime.getType(object.key) || "application/octet-stream";
    return putBody(call, { ...object, headers: { "content-type": type } });
  },
  "GET source": (call) =>
    preview(call.s3(call.query.get("caller") || undefined), objectName(call), required(call, "key")),
  "GET output": async (call) => {
    const bucket = required(call, "accessPoint");
    if (!call.project.accessPoints.some(({ name }) => name === bucket))
      throw new S3Error("NoSuchAccessPoint", `There is no access point named ${bucket}.`, { status: 404 });
    const query = parseQuery(call.query.get("query")?.replace(/^\?/, "") ?? "");
    // The key describes the source: what `a.txt.br` gives may well be plain text.
    const output = await preview(call.s3(required(call, "caller")), { bucket, key: required(call, "key"), query }, "");
    const requestId = output.headers["x-amz-request-id"];
    if (requestId && output.stoppedReading) call.activity.stoppedReading(requestId);
    return { ...output, ...(requestId && { requestId }) };
  },
  "GET annotations": async (call) => ({ annotations: await listAnnotations(call.s3(), objectName(call)) }),
  "PUT annotation": (call) => putBody(call, annotationRequest(objectName(call), required(call, "name"))),
  "DELETE annotation": async (call) => {
    await call.s3().text({ ...annotationRequest(objectName(call), required(call, "name")), method: "DELETE" });
    return {};
  },
  "GET requests": async ({ activity }) => ({ requests: [...activity.requests.keys()].reverse() }),
};

export async function answerApi(
  path: string,
  parts: Parts,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { callers, endpoint, activity } = parts;
  const over = new AbortController();
  response.once("close", () => over.abort());
  const s3 = (caller?: string): SimulatorClient =>
    new SimulatorClient(endpoint, caller === undefined ? callers.owner : callers.credentialsOf(caller), over.signal);
  const call = { ...parts, request, response, s3, query: new Map(parseQuery(splitUrl(request.url ?? "").query)) };
  const route = `${request.method} ${path}`;
  if (route === "GET events")
    return streamEvents(response, activity, Number(call.query.get("since")) || 0, () => state(call));
  if (!Object.hasOwn(ROUTES, route)) throw new S3Error("NotFound", `There is no route ${route}.`, { status: 404 });
  sendJson(response, await ROUTES[route as JsonRoute](call));
}

function required({ query }: ApiCall, name: string): string {
  const value = query.get(name);
  if (value) return value;
  throw new S3Error("InvalidArgument", `The parameter "${name}" is missing or empty.`);
}

function objectName(call: ApiCall): ObjectName {
  return { bucket: required(call, "bucket"), key: required(call, "key") };
}

async function state({ s3, project, activity, callers }: ApiCall): Promise<State> {
  return {
    buckets: await listBuckets(s3()),
    accessPoints: project.accessPoints.map(({ name, bucket, file }) => ({
      name,
      bucket,
      function: shownPath(file),
      build: activity.builds.get(name) ?? { status: "waiting" },
    })),
    callers: callers.names,
  };
}

/** The length goes along, so an upload that breaks off stores nothing. */
async function putBody({ s3, request, response }: ApiCall, target: SimulatorRequest): Promise<Done> {
  const length = request.headers["content-length"];
  if (length === undefined) throw new S3Error("MissingContentLength", "The body needs a Content-Length.");
  const headers = { ...target.headers, "content-length": length };
  async function* body(): Bytes {
    try {
      yield* rawBody(request, response);
    } finally {
      // A browser reads a refusal only once it has sent the whole file.
      request.resume();
    }
  }
  await s3().text({ ...target, method: "PUT", headers, body });
  return {};
}
