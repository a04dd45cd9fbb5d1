// A request as the core takes it, inside a thread.
import { Core } from "../../../../core/core.ts";
import type { QueryPairs } from "../../../../s3/uri.ts";
import type { StoreAccess } from "../../../../sources/address.ts";
import type { BucketEndpoint } from "../../../../sources/endpoint.ts";
import { HttpSource } from "../../../../sources/http-source.ts";
import { storeEndpoint } from "../../../../sources/store-endpoint.ts";
import type { AnyTransform } from "../../../../transform/transform.ts";
import { coreOptionsWith } from "../../../shared/core-options.ts";
import type { Settings } from "../../../shared/settings.ts";
import type { GatewayRequest } from "../../backend.ts";
import type { ThreadSetup } from "../messages.ts";
import type { Reply } from "./reply.ts";

/** Any other parameter could make it another operation on the origin's bucket. */
const LIST_PARAMETERS = /^(prefix|delimiter|max-keys|encoding-type|marker|start-after|continuation-token|fetch-owner)$/;

/** A listing's query is the caller's, with the core's changes on top. */
function listingEndpoint(endpoint: BucketEndpoint, { operation, query }: GatewayRequest): BucketEndpoint {
  const version: QueryPairs = operation === "ListObjectsV2" ? [["list-type", "2"]] : [];
  const asked = [...Object.entries(query).filter(([name]) => LIST_PARAMETERS.test(name)), ...version];
  return (request) =>
    endpoint(request.key === "" ? { ...request, query: [...new Map([...asked, ...request.query])] } : request);
}

export function answerer(
  transform: AnyTransform,
  settings: Settings,
  { name, bucket, sourceId, payload, timeoutMs, cacheWriters }: ThreadSetup,
  access: StoreAccess,
): (request: GatewayRequest, reply: Reply) => Promise<void> {
  const core = new Core(
    transform,
    coreOptionsWith(settings, async () => access, cacheWriters),
  );
  const endpoint = storeEndpoint(access, bucket, timeoutMs);

  return async (asked, reply) => {
    const { operation, key, versionId, caller, headers, query, deadline } = asked;
    const { trace, signal } = reply;
    const lists = operation === "ListObjects" || operation === "ListObjectsV2";
    const source = new HttpSource(sourceId, lists ? listingEndpoint(endpoint, asked) : endpoint, trace);
    const request = { source, key, versionId, caller, headers, query, payload, deadline, trace, signal };
    if (operation === "GetObject") return core.get(request, (response) => reply.send(response));
    if (!lists) return reply.send(await core.head(request));
    const body = Buffer.from((await core.list(request)).replace(/<Name>[^<]*/, `<Name>${name}`));
    const described = { "content-type": "application/xml", "content-length": String(body.length) };
    return reply.send({ status: 200, headers: described, body });
  };
}
