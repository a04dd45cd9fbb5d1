// A MIME entity is headers and a body, and a multipart's body is more entities. All text has one character for each byte.
import { asBuffer } from "../../../bytes/bytes.ts";
import { encodingName } from "../../text/encoding.ts";
import { matchAt } from "../../text/match-at.ts";
import { BLANK_PNG } from "../embedded/pictures.ts";
import type { EmbeddedFile, FormatEditor } from "../format.ts";
import { cannotExamine, tooLarge } from "../refusals.ts";
import { bytesIn, decodeBase64, decodeQuoted, encodeBase64, encodeQuoted, writeParameters } from "./encodings.ts";
import { Headers } from "./headers.ts";

const MAX_DEPTH = 32;
const MAX_PARTS = 10_000;
const REMOVED = "This part was removed, because it could not be examined.";
const ENCRYPTED = /^(?:multipart\/encrypted|application\/(?:x-)?pkcs7-mime)$/;
const UNENCODED = /^(?:7bit|8bit|binary)$/;

/** A file that is encoded inside a text. Its lines are matched one by one, since a pattern for all overflows the stack. */
interface InlineFile {
  kind: string;
  /** Its first group, if it has one, stays. */
  start: RegExp;
  nextLine: RegExp;
  replacement: string;
}

/** A `data:` URL in base64, uuencode, and a part of a message that a bounce quotes. */
const INLINE_FILES: readonly InlineFile[] = [
  {
    kind: "picture",
    start: /data:(?!text\/)[\w.+/-]{1,100}(?:;[\w=.-]{1,100}){0,4};base64,[\w+/=%]+/gi,
    nextLine: /\r?\n[\w+/=]{16}[\w+/=]*/y,
    replacement: `data:image/png;base64,${BLANK_PNG.toString("base64")}`,
  },
  {
    kind: "file",
    start: /^begin(?:-base64)? [0-7]{3,4} .*\r?\n[!-z][ -z]*\r?\n/gm,
    nextLine: /[!-z][ -z]*\r?\n/y,
    replacement: `${REMOVED}\n`,
  },
  {
    kind: "file",
    start:
      /^([> ]*content-transfer-encoding: ?base64\r?\n(?:[>\t ]*[^>\s].{0,998}\r?\n){0,20}[> ]*\r?\n)[> ]*[\w+/=]+(?:\r?\n|$)/gim,
    nextLine: /[> ]*[\w+/=]+(?:\r?\n|$)/y,
    replacement: `${REMOVED}\n`,
  },
];

/** What the entities of one message share. */
interface Message {
  editor: FormatEditor;
  lineEnd: string;
  parts: number;
}

/** A whole message, edited. */
export async function editEntity(stored: string, editor: FormatEditor): Promise<string> {
  // Old Macs end their lines with CR alone.
  if (!stored.includes("\n") && stored.includes("\r"))
    return (await editEntity(stored.replaceAll("\r", "\n"), editor)).replaceAll("\n", "\r");
  const lineEnd = stored[stored.indexOf("\n") - 1] === "\r" ? "\r\n" : "\n";
  return edit(stored, { editor, lineEnd, parts: 0 }, 0, "text/plain");
}

async function edit(stored: string, message: Message, depth: number, defaultType: string): Promise<string> {
  if (depth > MAX_DEPTH) throw tooLarge(`a message whose parts are nested more than ${MAX_DEPTH} levels deep`);
  if (++message.parts > MAX_PARTS) throw tooLarge(`a message of more than ${MAX_PARTS} parts`);
  const { editor, lineEnd } = message;
  editor.signal.throwIfAborted();
  const headers = new Headers(stored, lineEnd);
  const gap = /^\r?\n/.exec(stored.slice(headers.length, headers.length + 2))?.[0] ?? "";
  const body = stored.slice(headers.length + gap.length);
  const type = headers.parameterized("content-type", defaultType).value.toLowerCase();
  if (ENCRYPTED.test(type) && !editor.passesUnreadable) throw cannotExamine("it holds an encrypted message");
  let edited = body;
  if (!ENCRYPTED.test(type))
    edited = type.startsWith("multipart/")
      ? await editMultipart(body, headers, message, depth)
      : await editLeaf(body, headers, message, defaultType);
  if (edited !== body) for (const key of ["content-length", "content-md5", "lines"]) headers.delete(key);
  return (await headers.edited(editor)) + (edited === body ? gap : gap || lineEnd) + edited;
}

async function editMultipart(body: string, headers: Headers, message: Message, depth: number): Promise<string> {
  const { editor } = message;
  const type = headers.parameterized("content-type", "");
  const boundary = type.parameters.get("boundary") ?? "";
  const pattern = boundary.slice(0, 998).replace(/[^\w]/g, "\\$&");
  const delimiters = boundary
    ? body.matchAll(new RegExp(`(^|\\r?\\n)--${pattern}(--)?[ \\t]*(?=(\\r?\\n|$))`, "g"))
    : [];
  // A boundary is random, and often has digits that pass for a card's. Only one with more to it is searched.
  const [searched] = /[@ ]|\d{3}-\d\d/.test(boundary) ? await editor.replace([{ text: boundary }]) : [boundary];
  const written = searched === boundary ? boundary : `=_part_${message.parts}_`;
  const partType = /digest$/i.test(type.value) ? "message/rfc822" : "text/plain";
  let output = "";
  let at = 0;
  let isInPart = false;
  const editUpTo = (end: number): Promise<string> =>
    isInPart ? edit(body.slice(at, end), message, depth + 1, partType) : editOutsideParts(body.slice(at, end), editor);
  for (const { 0: line, 1: before = "", 2: closing = "", 3: after = "", index } of delimiters) {
    // Where a part is empty, one line end serves two delimiters.
    output += `${index < at ? "" : (await editUpTo(index)) + before}--${written}${closing}${after}`;
    at = index + line.length + after.length;
    isInPart = closing === "";
    if (!isInPart) break;
  }
  if (at === 0) return body.trim() === "" ? body : removedPart(body, headers, message, "file");
  if (written !== boundary)
    headers.set("Content-Type", writeParameters({ ...type, parameters: type.parameters.set("boundary", written) }));
  output += await editUpTo(body.length);
  return isInPart ? `${output}${message.lineEnd}--${written}--${message.lineEnd}` : output;
}

/** The text before the first part or after the last. No reader shows it. */
async function editOutsideParts(stored: string, editor: FormatEditor): Promise<string> {
  if (stored.trim() === "") return stored;
  // Parts that a wrong boundary has left here would be searched without being decoded.
  if (/^content-transfer-encoding:/im.test(stored)) {
    editor.removed("file");
    return trailingLineEnds(stored);
  }
  const file = await editor.editFile({ name: "", bytes: bytesIn(stored) }, ["body"]);
  return file ? asBuffer(file.bytes).toString("latin1") : trailingLineEnds(stored);
}

async function editLeaf(body: string, headers: Headers, message: Message, defaultType: string): Promise<string> {
  const { editor, lineEnd } = message;
  const type = headers.parameterized("content-type", defaultType);
  const disposition = headers.parameterized("content-disposition", "attachment");
  const name = disposition.parameters.get("filename") ?? type.parameters.get("name") ?? "";
  const charset = type.parameters.get("charset");
  const encoding = transferEncoding(headers);
  const decode = encoding === "base64" ? decodeBase64 : encoding === "quoted-printable" ? decodeQuoted : bytesIn;
  const isUnknown = (decode === bytesIn && !UNENCODED.test(encoding)) || /utf-?7|2022-[ck]|^hz/i.test(charset ?? "");
  if (isUnknown) return editor.passesUnreadable ? body : removedPart(body, headers, message, "file");

  const isText = /^text\//i.test(type.value);
  const decoded = decode(body);
  const given: EmbeddedFile = {
    name,
    contentType: type.value + (charset && encodingName(charset) ? `; charset=${charset}` : ""),
    bytes: isText && !editor.passesUnreadable ? withoutInlineFiles(decoded, editor) : decoded,
  };
  const file = await editor.editFile(given, [isText && name === "" ? "body" : "attachment"]);
  if (!file) return removedPart(body, headers, message);
  if (file.name !== name || file.contentType !== given.contentType) {
    const parameters = new Map(file.name ? [["filename", file.name]] : []);
    headers.set("Content-Type", file.contentType ?? "application/octet-stream");
    if (file.name) headers.set("Content-Disposition", writeParameters({ value: disposition.value, parameters }));
  }
  const bytes = asBuffer(file.bytes);
  // Base64 is always written anew, because its decoder skips whatever is not base64.
  if (encoding !== "base64" && bytes.equals(decoded)) return body;
  const stored = bytes.toString("latin1");
  const isMessage = /^message\//i.test(type.value);
  const fitsUnencoded = isText && !(encoding === "7bit" ? /[\0\x80-\xff]|^.{999}/m : /\0|^.{999}/m).test(stored);
  if (decode === bytesIn && (isMessage || fitsUnencoded)) return stored;
  const isQuoted = isText && encoding !== "base64" && !bytes.includes(0);
  const written = isQuoted ? "quoted-printable" : "base64";
  if (written !== encoding) headers.set("Content-Transfer-Encoding", written);
  return isQuoted ? encodeQuoted(bytes, lineEnd) : encodeBase64(bytes, lineEnd) + trailingLineEnds(body);
}

/** In lower case, without quotes and comments. Headers that disagree give a text that is no encoding's name. */
function transferEncoding(headers: Headers): string {
  const nameIn = (value: string): string =>
    /[\w-]+/.exec(value.replace(/\([^()]*\)/g, ""))?.[0].toLowerCase() ?? "7bit";
  return [...new Set(headers.values("content-transfer-encoding").map(nameIn))].join() || "7bit";
}

function withoutInlineFiles(bytes: Buffer, editor: FormatEditor): Buffer {
  let text = bytes.toString("latin1");
  for (const { kind, start, nextLine, replacement } of INLINE_FILES) {
    let [output, at] = ["", 0];
    for (let file = matchAt(start, text, 0); file; file = matchAt(start, text, at)) {
      output += text.slice(at, file.index) + (file[1] ?? "") + replacement;
      at = start.lastIndex;
      while (matchAt(nextLine, text, at)) at = nextLine.lastIndex;
      editor.removed(kind);
    }
    text = output + text.slice(at);
  }
  return bytesIn(text);
}

/** Makes the part a short note. `kind` is given if nobody has reported the removal yet. */
function removedPart(body: string, headers: Headers, { editor }: Message, kind?: string): string {
  if (kind) editor.removed(kind);
  headers.set("Content-Type", "text/plain; charset=us-ascii");
  headers.set("Content-Transfer-Encoding", "7bit");
  const name = headers.parameterized("content-disposition", "inline").parameters.get("filename");
  const parameters = new Map([["filename", `${name}.txt`]]);
  if (name) headers.set("Content-Disposition", writeParameters({ value: "attachment", parameters }));
  return REMOVED + trailingLineEnds(body);
}

function trailingLineEnds(text: string): string {
  return /[\r\n]*$/.exec(text.slice(-8))?.[0] ?? "";
}
