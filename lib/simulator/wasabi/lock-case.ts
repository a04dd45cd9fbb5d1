// Wasabi reads a lock's mode and status in any letter case.
import type { XmlElement } from "../../s3/xml.ts";
import type { Exchange } from "../exchange.ts";

const HEADERS = ["x-amz-object-lock-mode", "x-amz-object-lock-legal-hold"];
const ELEMENTS = new Set(["Retention/Mode", "DefaultRetention/Mode", "LegalHold/Status"]);

export function upperCaseLockHeaders(exchange: Exchange): void {
  for (const name of HEADERS) {
    const value = exchange.headers[name];
    if (value) exchange.headers = { ...exchange.headers, [name]: value.toUpperCase() };
  }
}

export function upperCaseLockDocument(parent: XmlElement): void {
  for (const child of parent.children) {
    if (ELEMENTS.has(`${parent.name}/${child.name}`)) child.text = child.text.toUpperCase();
    upperCaseLockDocument(child);
  }
}
