// Rules see the key that was asked for, so bytes may be served only under the key that they are stored under. But
// MinIO answers `/hr/a` with `hr/a`, and others resolve `..` or decode twice. A listing gives keys as they are stored,
// so an odd key is read only if the store lists it, and only if the answer is the object that was listed.
import type { IncomingMessage } from "node:http";
import { etagMatches } from "../conditions.ts";
import { checkKey, isOddKey, unknownOddKey } from "../keys.ts";
import { keyDecoder, keysUnder, type ListedObject } from "../listing.ts";
import { childrenNamed, childText } from "../xml.ts";
import { type BucketEndpoint, type BucketRequest, readsContent } from "./endpoint.ts";
import { discard, listPage, responseSpan, responseXml, SourceError, sourceReplaced, succeed } from "./responses.ts";

async function firstObjects(endpoint: BucketEndpoint, prefix: string, signal: AbortSignal): Promise<ListedObject[]> {
  // Asked for one key, MinIO looks the prefix up as a path, and lists whatever it finds under the prefix's spelling.
  const page = await listPage(endpoint, keysUnder(prefix, 2), signal).catch((error) => {
    // MinIO refuses a prefix that none of its keys could have.
    if (error instanceof SourceError && /InvalidObjectName|InvalidResourceName/.test(error.code)) return undefined;
    throw error;
  });
  return page?.entries.filter((entry) => entry.kind === "object") ?? [];
}

async function findListed(endpoint: BucketEndpoint, { key, signal }: BucketRequest): Promise<ListedObject | undefined> {
  const listed = (await firstObjects(endpoint, key, signal)).find((object) => object.key === key);
  if (!listed || !key.includes("//")) return listed;
  // SeaweedFS lists `hr/a` as `hr//a` if that is the prefix, but gives the stored keys for the prefix `hr//`.
  const folder = key.slice(0, key.indexOf("//") + 2);
  const [first] = await firstObjects(endpoint, folder, signal);
  return first?.key.startsWith(folder) ? listed : undefined;
}

/** For a key whose latest version is a delete marker. */
async function listsVersion(endpoint: BucketEndpoint, { key, signal }: BucketRequest, id: string): Promise<boolean> {
  const query = Object.entries({ versions: "", prefix: key, "encoding-type": "url" });
  const root = await responseXml(
    await succeed(endpoint, { method: "GET", key: "", query, headers: {}, signal }),
    signal,
  );
  const decode = keyDecoder(root);
  return childrenNamed(root, "Version").some(
    (version) => decode(childText(version, "Key") ?? "") === key && childText(version, "VersionId") === id,
  );
}

/** Where both spellings are stored, a proxy that tidies paths still answers with the other one. */
function expectListed(response: IncomingMessage, listed: ListedObject): IncomingMessage {
  if (response.statusCode !== 200 && response.statusCode !== 206) return response;
  const { etag } = response.headers;
  const hasOtherEtag = etag && listed.etag && !etagMatches(etag, listed.etag);
  if (!hasOtherEtag && responseSpan(response).size === listed.size) return response;
  discard(response);
  throw sourceReplaced();
}

/** SeaweedFS answers a GET of a folder's name with an empty object. Its HEAD knows that there is none. */
async function readPlainKey(endpoint: BucketEndpoint, request: BucketRequest): Promise<IncomingMessage> {
  const response = await endpoint(request);
  const isEmpty = response.statusCode === 200 && response.headers["content-length"] === "0";
  if (!isEmpty || !readsContent(request) || request.method !== "GET") return response;
  const head = await endpoint({ ...request, method: "HEAD" });
  discard(head);
  if (head.statusCode !== 404) return response;
  discard(response);
  throw new SourceError("NoSuchKey", "The specified key does not exist.");
}

export function withExactKeys(endpoint: BucketEndpoint): BucketEndpoint {
  async function readOddKey(request: BucketRequest): Promise<IncomingMessage> {
    checkKey(request.key);
    const listed = await findListed(endpoint, request);
    const versionId = new Map(request.query).get("versionId");
    if (listed && readsContent(request) && request.query.length === 0)
      return expectListed(await endpoint(request), listed);
    // A version, part or subresource cannot be compared with the listing, so the latest version is.
    if (listed)
      discard(expectListed(await succeed(endpoint, { ...request, method: "HEAD", query: [], headers: {} }), listed));
    else if (versionId === undefined || !(await listsVersion(endpoint, request, versionId))) {
      const { code, message } = unknownOddKey(request.key);
      throw new SourceError(code, message);
    }
    return endpoint(request);
  }
  return (request) => (isOddKey(request.key) ? readOddKey(request) : readPlainKey(endpoint, request));
}
