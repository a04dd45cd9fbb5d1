import sax from "sax";
import { type Bytes, collect, slice } from "../bytes/bytes.ts";
import { S3Error } from "./error.ts";

export interface XmlElement {
  name: string;
  /** The text directly inside, exactly as written: a key may be `007`, or end in a space. */
  text: string;
  children: XmlElement[];
}

/** What `xmlElement` takes. An array repeats its element, and `undefined` leaves it out. */
export type XmlContent = string | number | boolean | Date | undefined | XmlContent[] | { [name: string]: XmlContent };

const MAX_DEPTH = 32;
const MAX_ERROR_BYTES = 64 * 1024;
const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
const NAMESPACE = "http://s3.amazonaws.com/doc/2006-03-01/";
const ESCAPES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that XML cannot hold as they are
const NEEDS_ESCAPE = /[&<>"\x00-\x1f\x85\u2028\ufffe\uffff]/g;

function escapeXml(text: string): string {
  return text.replace(NEEDS_ESCAPE, (char) => ESCAPES[char] ?? `&#x${char.charCodeAt(0).toString(16)};`);
}

function xmlContent(content: XmlContent): string {
  if (content instanceof Date) return content.toISOString();
  if (typeof content !== "object") return escapeXml(String(content));
  if (Array.isArray(content)) return content.map(xmlContent).join("");
  return Object.entries(content)
    .map(([name, value]) => xmlElement(name, value))
    .join("");
}

function xmlElement(name: string, content: XmlContent): string {
  if (content === undefined) return "";
  if (Array.isArray(content)) return content.map((item) => xmlElement(name, item)).join("");
  return `<${name}>${xmlContent(content)}</${name}>`;
}

/** A response document. An array of objects as `content` puts their elements in order, for lists that mix names. */
export function xmlDocument(root: string, content: XmlContent, namespace: string = NAMESPACE): string {
  return `${DECLARATION}<${root} xmlns="${namespace}">${xmlContent(content)}</${root}>`;
}

export function errorXml(error: S3Error, requestId: string): string {
  const fields = {
    Code: error.code,
    Message: error.message,
    ...error.details,
    RequestId: requestId,
    HostId: requestId,
  };
  return DECLARATION + xmlElement("Error", fields);
}

export function malformed(reason: string): never {
  throw new S3Error("MalformedXML", `The XML is not well-formed or does not follow the schema: ${reason}.`);
}

/** Parses a document whose size the caller has bounded. A DTD is refused, so no entity is ever expanded. */
export function parseXml(xml: string): XmlElement {
  const top: XmlElement = { name: "", text: "", children: [] };
  const open: XmlElement[] = [top];
  const current = (): XmlElement => open.at(-1) ?? top;
  const parser = sax.parser(true, { strictEntities: true } as sax.SAXOptions);
  parser.onerror = (error) => malformed(error.message.split("\n", 1).join(""));
  parser.ondoctype = () => malformed("a DOCTYPE is not allowed");
  parser.onopentag = ({ name }) => {
    if (open.length > MAX_DEPTH) malformed(`it nests deeper than ${MAX_DEPTH} elements`);
    const element: XmlElement = { name: name.slice(name.indexOf(":") + 1), text: "", children: [] };
    current().children.push(element);
    open.push(element);
  };
  parser.onclosetag = () => open.pop();
  parser.ontext = parser.oncdata = (text) => {
    current().text += text;
  };
  parser.write(xml).close();
  const [root, second] = top.children;
  return root && !second ? root : malformed("it needs exactly one root element");
}

export function childrenNamed(parent: XmlElement | undefined, name: string): XmlElement[] {
  return parent?.children.filter((child) => child.name === name) ?? [];
}

export function childNamed(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return parent?.children.find((child) => child.name === name);
}

export function childText(parent: XmlElement | undefined, name: string): string | undefined {
  return childNamed(parent, name)?.text;
}

/** The start of the body that came with an error status, and its code and message if it is S3's XML. */
export async function readErrorBody(body: Bytes): Promise<{ text: string; code?: string; message?: string }> {
  const text = String(await collect(slice(body, 0, MAX_ERROR_BYTES)).catch(() => ""));
  try {
    const root = parseXml(text);
    return { text, code: childText(root, "Code"), message: childText(root, "Message") };
  } catch {
    return { text };
  }
}
