// A request as the core takes it, inside a thread.

import { Core } from "../../../../core/core.ts";
import { listPageXml, parseListQuery } from "../../../../s3/listing.ts";
import type { StoreAccess } from "../../../../sources/address.ts";
import { HttpSource } from "../../../../sources/http-source.ts";
import { storeEndpoint } from "../../../../sources/store-endpoint.ts";
import type { AnyTransform } from "../../../../transform/transform.ts";
import { coreOptionsWith } from "../../../shared/core-options.ts";
import type { GatewayRequest } from "../../backend.ts";
import type { ThreadSetup } from "../messages.ts";
import type { Reply } from "./reply.ts";
import type { ThreadSettings } from "./settings.ts";

export function answerer(
  transform: AnyTransform,
  settings: ThreadSettings,
  { name, bucket, payload, timeoutMs, cacheWriters }: ThreadSetup,
  access: StoreAccess,
): (request: GatewayRequest, reply: Reply) => Promise<void> {
  const core = new Core(
    transform,
    coreOptionsWith(settings, async () => access, { writers: cacheWriters, checksOwner: settings.checksOwner }),
  );
  const endpoint = storeEndpoint(access, bucket, timeoutMs);

  return async (asked, reply) => {
    const { operation, key, versionId, caller, headers, query, deadline } = asked;
    const { trace, signal } = reply;
    const lists = operation === "ListObjects" || operation === "ListObjectsV2";
    const source = new HttpSource(bucket, endpoint, trace);
    const request = { source, key, versionId, caller, headers, query, payload, deadline, trace, signal };
    if (operation === "GetObject") return core.get(request, (response) => reply.send(response));
    if (!lists) return reply.send(await core.head(request));
    const listQuery = parseListQuery({ ...query, "list-type": operation === "ListObjectsV2" ? "2" : "1" });
    const body = Buffer.from(listPageXml({ ...(await core.list(request, listQuery)), bucket: name }, listQuery));
    const described = { "content-type": "application/xml", "content-length": String(body.length) };
    return reply.send({ status: 200, headers: described, body });
  };
}
