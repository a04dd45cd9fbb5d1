// What every host that speaks plain HTTP makes of a request.
import type { CoreRequest } from "../../core/request.ts";
import { S3Error } from "../../s3/error.ts";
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

/** S3 has no such keys, and a proxy that tidies paths would take one to another bucket. */
function climbsOut(key: string): boolean {
  let depth = 0;
  for (const segment of key.split("/")) {
    if (segment === "..") depth--;
    else if (segment !== "" && segment !== ".") depth++;
    if (depth < 0) return true;
  }
  return false;
}

/** A GET or HEAD as the core takes it, without the caller's signature. The key is empty for the bucket itself. */
export function objectRequestOf({ method, path, query, headers }: HttpRequest): ObjectRequest {
  if (method !== "GET" && method !== "HEAD")
    throw new S3Error("MethodNotAllowed", "Transformed objects can only be read, with GET or HEAD.", {
      headers: { allow: "GET, HEAD" },
    });
  const key = uriDecode(path.slice(1));
  if (climbsOut(key)) throw new S3Error("InvalidURI", 'A key cannot lead out of its bucket with "..".');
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
