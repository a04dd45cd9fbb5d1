import type { OutgoingHttpHeaders } from "node:http";
import { type Checksum, checksumElement, checksumHeader } from "../../s3/checksums.ts";
import { type XmlContent, xmlDocument } from "../../s3/xml.ts";
import type { Exchange } from "../exchange.ts";

/** The one account that owns everything. */
export const OWNER = { ID: "0".repeat(64), DisplayName: "refract" };

export function sendEmpty({ response }: Exchange, status: 200 | 204, headers: OutgoingHttpHeaders = {}): void {
  response.writeHead(status, status === 204 ? headers : { ...headers, "content-length": 0 }).end();
}

export function sendText({ response }: Exchange, type: string, text: string, headers: OutgoingHttpHeaders = {}): void {
  const body = Buffer.from(text);
  response.writeHead(200, { ...headers, "content-type": type, "content-length": body.length }).end(body);
}

export function sendXml(
  exchange: Exchange,
  root: string,
  content: XmlContent,
  headers: OutgoingHttpHeaders = {},
): void {
  sendText(exchange, "application/xml", xmlDocument(root, content), headers);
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
