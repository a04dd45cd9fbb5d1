// What every host that speaks plain HTTP makes of a request.

import type { CoreRequest } from "../../core/request.ts";
import { S3Error } from "../../s3/error.ts";
import { checkKey } from "../../s3/keys.ts";
import { withoutSignature } from "../../s3/signature-claim.ts";
import { parseQuery, uriDecode } from "../../s3/uri.ts";

export interface HttpRequest {
  method: string;
  /** What follows the bucket or access point, from its slash on, still percent-encoded. */
  path: string;
  query: string;
  /** Lower-case names. */
  headers: Readonly<Record<string, string>>;
}

export type ObjectRequest = Pick<CoreRequest, "key" | "versionId" | "headers" | "query">;

const CREDENTIALS = ["authorization", "x-amz-security-token"];
/** Each makes a GET another operation, whose caller must not take the object for its answer. */
const SUBRESOURCES = ["acl", "annotation", "attributes", "legal-hold", "retention", "tagging", "torrent", "uploadId"];

/** A GET or HEAD as the core takes it, without the caller's signature. The key is empty for the bucket itself. */
export function objectRequestOf({ method, path, query, headers }: HttpRequest): ObjectRequest {
  if (method !== "GET" && method !== "HEAD")
    throw new S3Error("MethodNotAllowed", "Transformed objects can only be read, with GET or HEAD.", {
      headers: { allow: "GET, HEAD" },
    });
  const key = uriDecode(path.slice(1));
  checkKey(key);
  const parameters = Object.fromEntries(withoutSignature(parseQuery(query), undefined));
  const subresource = SUBRESOURCES.find((name) => Object.hasOwn(parameters, name));
  if (subresource) throw new S3Error("NotImplemented", `A transformed object has no ?${subresource}.`);
  return {
    key,
    versionId: parameters.versionId,
    headers: Object.fromEntries(Object.entries(headers).filter(([name]) => !CREDENTIALS.includes(name))),
    query: parameters,
  };
}
