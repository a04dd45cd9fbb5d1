import { type Bucket, succeed } from "./wire.ts";

export interface ListQuery {
  version: 1 | 2;
  prefix?: string;
  delimiter?: string;
  pageSize?: number;
  after?: string;
  urlEncoded?: boolean;
}

const ENTITIES = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

const elements = (xml: string, name: string) =>
  [...xml.matchAll(new RegExp(`<${name}>(.*?)</${name}>`, "gs"))].map((match) => match[1]);

const field = (xml: string, name: string) =>
  elements(xml, name)[0]?.replace(/&(\w+);/g, (_entity, entity) => ENTITIES[entity]);

/** Every page of a listing, continued as a client would. */
export async function listPages(
  bucket: Bucket,
  { version, prefix, delimiter, pageSize, after, urlEncoded }: ListQuery,
) {
  const decode = (text) => (urlEncoded && text ? decodeURIComponent(text.replaceAll("+", " ")) : text);
  const query: Record<string, string> = {
    ...(version === 2 && { "list-type": "2" }),
    ...(prefix && { prefix }),
    ...(delimiter && { delimiter }),
    ...(pageSize && { "max-keys": String(pageSize) }),
    ...(after && { [version === 2 ? "start-after" : "marker"]: after }),
    ...(urlEncoded && { "encoding-type": "url" }),
  };
  const pages = [];
  while (pages.length < 100) {
    const xml = (await succeed(bucket, { query })).body.toString();
    const objects = elements(xml, "Contents").map((entry) => ({
      key: decode(field(entry, "Key")),
      size: Number(field(entry, "Size")),
      etag: field(entry, "ETag"),
      modified: new Date(field(entry, "LastModified")).toUTCString(),
    }));
    const prefixes = elements(xml, "CommonPrefixes").map((entry) => decode(field(entry, "Prefix")));
    const next = field(xml, "NextContinuationToken") ?? field(xml, "NextMarker");
    pages.push({ objects, prefixes, next, keyCount: field(xml, "KeyCount"), maxKeys: field(xml, "MaxKeys") });
    if (field(xml, "IsTruncated") !== "true") return pages;
    if (version === 2) query["continuation-token"] = field(xml, "NextContinuationToken");
    else query.marker = decode(field(xml, "NextMarker")) ?? objects.at(-1)?.key;
  }
  throw new Error("The listing does not end.");
}

export const listObjects = async (bucket: Bucket, prefix = "", version: 1 | 2 = 2) =>
  (await listPages(bucket, { version, prefix })).flatMap((page) => page.objects);
