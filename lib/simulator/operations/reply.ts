import type { OutgoingHttpHeaders } from "node:http";
import { type Checksum, checksumElement, checksumHeader } from "../../s3/checksums.ts";
import { type XmlContent, xmlDocument } from "../../s3/xml.ts";
import type { Exchange } from "../exchange.ts";

/** The one account that owns everything. */
export const OWNER = { ID: "0".repeat(64), DisplayName: "refract" };

export function sendEmpty({ response }: Exchange, status: 200 | 204, headers: OutgoingHttpHeaders = {}): void {
  response.writeHead(status, status === 204 ? headers : { ...headers, "content-length": 0 }).end();
}

export function sendXml(
  { response }: Exchange,
  root: string,
  content: XmlContent,
  headers: OutgoingHttpHeaders = {},
): void {
  const xml = Buffer.from(xmlDocument(root, content));
  response.writeHead(200, { ...headers, "content-type": "application/xml", "content-length": xml.length }).end(xml);
}

export function checksumHeaders(checksum: (Checksum & { type?: string }) | undefined): Record<string, string> {
  if (!checksum) return {};
  return {
    [checksumHeader(checksum.algorithm)]: checksum.value,
    ...(checksum.type && { "x-amz-checksum-type": checksum.type }),
  };
}

export function checksumElements(checksum: (Checksum & { type?: string }) | undefined): Record<string, XmlContent> {
  return checksum ? { [checksumElement(checksum.algorithm)]: checksum.value, ChecksumType: checksum.type } : {};
}
