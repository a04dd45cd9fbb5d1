// A page of ListObjects or ListObjectsV2. It edits the store's own XML, so fields that we do not know pass through.
import { formDecode } from "./uri.ts";
import { childNamed, childrenNamed, childText, type XmlContent, type XmlElement, xmlDocument } from "./xml.ts";

export interface ListedObject {
  key: string;
  size: number;
  etag: string;
  lastModified: Date;
}

const PAGE_FIELD =
  /^(Name|Prefix|Delimiter|(Next)?(Marker|ContinuationToken)|StartAfter|MaxKeys|KeyCount|EncodingType|IsTruncated|Contents|CommonPrefixes)$/;
const ENTRY_FIELD = /^(Key|LastModified|ETag|Size|StorageClass|ChecksumAlgorithm|ChecksumType|RestoreStatus)$/;

function setChild(parent: XmlElement, name: string, text: string): void {
  const child = childNamed(parent, name);
  if (child) child.text = text;
  else parent.children.push({ name, text, children: [] });
}

function contentOf(element: XmlElement): XmlContent {
  const content: Record<string, XmlContent[]> = Object.create(null);
  for (const child of element.children) {
    content[child.name] ??= [];
    content[child.name]?.push(child.children.length ? contentOf(child) : child.text);
  }
  return content;
}

export class Listing {
  readonly objects: readonly ListedObject[];
  readonly #root: XmlElement;
  readonly #elements = new Map<ListedObject, XmlElement>();

  constructor(root: XmlElement) {
    this.#root = root;
    for (const element of childrenNamed(root, "Contents")) {
      const object = {
        key: this.#decode(childText(element, "Key") ?? ""),
        size: Number(childText(element, "Size")),
        etag: childText(element, "ETag") ?? "",
        lastModified: new Date(Date.parse(childText(element, "LastModified") ?? "") || 0),
      };
      this.#elements.set(object, element);
    }
    this.objects = [...this.#elements.keys()];
  }

  /** Gives an entry another size and ETag, and drops its checksum fields, which described the old bytes. */
  redescribe(object: ListedObject, size: number, etag: string): void {
    const element = this.#elements.get(object);
    if (!element) return;
    element.children = element.children.filter(({ name }) => !name.startsWith("Checksum"));
    setChild(element, "Size", String(size));
    setChild(element, "ETag", etag);
  }

  /** How many entries, common prefixes included, the page has before this one. */
  positionOf(object: ListedObject): number {
    const key = Buffer.from(object.key);
    const earlierPrefixes = childrenNamed(this.#root, "CommonPrefixes").filter(
      (element) => Buffer.from(this.#decode(childText(element, "Prefix") ?? "")).compare(key) < 0,
    );
    return this.objects.indexOf(object) + earlierPrefixes.length;
  }

  /** Makes this shorter page the answer to the request that `full` answered. */
  standInFor(full: Listing): void {
    setChild(this.#root, "MaxKeys", childText(full.#root, "MaxKeys") ?? "1000");
  }

  /** Names the page for an access point, and drops every field that is not about its keys, such as their owner. */
  presentAs(name: string): void {
    this.#root.children = this.#root.children.filter((child) => PAGE_FIELD.test(child.name));
    for (const entry of this.#elements.values())
      entry.children = entry.children.filter((child) => ENTRY_FIELD.test(child.name));
    setChild(this.#root, "Name", name);
  }

  toXml(): string {
    return xmlDocument("ListBucketResult", contentOf(this.#root));
  }

  #decode(key: string): string {
    return childText(this.#root, "EncodingType") === "url" ? formDecode(key) : key;
  }
}
