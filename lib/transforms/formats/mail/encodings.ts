// MIME's encodings: of bodies (RFC 2045), of words in headers (RFC 2047), and of parameters (RFC 2231).
// Stored text has one character for each byte.
import { isUtf8 } from "node:buffer";
import { encodingName } from "../../text/encoding.ts";

const ENCODED_WORD = /=\?([^?*\s]+)(?:\*[^?\s]*)?\?([BQ])\?([^?]*)\?=/gi;
const ADJACENT_WORDS = new RegExp(`${ENCODED_WORD.source}(?:\\s*${ENCODED_WORD.source})*`, "gi");
const PARAMETER = /;\s*([a-z][\w.*-]*)\s*=\s*(?:"((?:[^"\\]|\\.){0,2000})"|([^;]*))/gi;

export const bytesIn = (stored: string): Buffer => Buffer.from(stored, "latin1");
const hex = (char: string): string => char.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0");
const fromHex = (_: string, digits: string): string => String.fromCharCode(Number.parseInt(digits, 16));

/** Bytes in a charset that is unknown or not given are read as UTF-8 if they can be, and else as Windows-1252. */
export function decodeText(bytes: Buffer, charset: string = ""): string {
  if (/utf-?7$/i.test(charset)) return decodeUtf7(bytes);
  const name = /^(?:us-)?ascii$|^iso-8859-16$|^x-user/i.test(charset) ? undefined : encodingName(charset);
  const decoder = new TextDecoder(name ?? (isUtf8(bytes) ? "utf-8" : "windows-1252"));
  // Without `stream`, Node 20 reads Windows-1252 as Latin-1.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** Old versions of Exchange write UTF-7, which `TextDecoder` lacks. It holds runs of UTF-16 in base64. */
function decodeUtf7(bytes: Buffer): string {
  return bytes.toString("latin1").replace(/\+([A-Za-z\d+/]*)-?/g, (_, run: string) => {
    const units = Buffer.from(run, "base64");
    return run === "" ? "+" : new TextDecoder("utf-16be").decode(units);
  });
}

/** Some programs pad each line, and Node stops at the first padding. */
export function decodeBase64(stored: string): Buffer {
  return Buffer.concat(stored.split(/=+/).map((piece) => Buffer.from(piece, "base64")));
}

export function encodeBase64(bytes: Buffer, lineEnd: string): string {
  return bytes.toString("base64").replace(/.{76}(?=.)/g, `$&${lineEnd}`);
}

export function decodeQuoted(stored: string): Buffer {
  return bytesIn(stored.replace(/=(?:[ \t]*\r?\n|([\da-f]{2}))/gi, (_, digits) => (digits ? fromHex(_, digits) : "")));
}

/** No line starts with `--` or `From `, so none can pass for a boundary or for an mbox's separator. */
export function encodeQuoted(bytes: Buffer, lineEnd: string): string {
  const escaped = bytes
    .toString("latin1")
    .replace(/[^\t\r\n -<>-~]|\r(?!\n)|[ \t](?=\r?\n|$)/g, (char) => `=${hex(char)}`);
  return escaped
    .replace(/[^\r\n]{77}[^\r\n]*/g, (line) => line.match(/.{1,70}(?<!=.?)/g)?.join(`=${lineEnd}`) ?? line)
    .replace(/^(?:-(?=-)|F(?=rom ))/gm, (char) => `=${hex(char)}`);
}

/** A header's text. The bytes of adjacent words are joined first, since a character may be cut between two. */
export function decodeWords(text: string): string {
  return text.replace(ADJACENT_WORDS, (words) => {
    const runs: { charset: string; pieces: Buffer[] }[] = [];
    for (const [, charset = "", kind = "", payload = ""] of words.matchAll(ENCODED_WORD)) {
      if (runs.at(-1)?.charset !== charset || /2022/.test(charset)) runs.push({ charset, pieces: [] });
      runs.at(-1)?.pieces.push(/b/i.test(kind) ? decodeBase64(payload) : decodeQuoted(payload.replaceAll("_", " ")));
    }
    return runs.map(({ charset, pieces }) => decodeText(Buffer.concat(pieces), charset)).join("");
  });
}

export function isPlain(text: string): boolean {
  return !/[^\t -~]|=\?/.test(text);
}

/** Text for a header, in which no character can end the header or be taken for its syntax. */
export function encodeWords(text: string): string {
  if (isPlain(text)) return text;
  const pieces = text.match(/.{1,11}/gsu) ?? [];
  return pieces.map((piece) => `=?utf-8?b?${Buffer.from(piece).toString("base64")}?=`).join(" ");
}

export function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

/** A header such as `text/plain; charset=utf-8`. */
export interface Parameterized {
  value: string;
  /** By their names in lower case. */
  parameters: Map<string, string>;
}

export function parseParameters(header: string): Parameterized {
  const sections = new Map<string, { number: number; isEncoded: boolean; text: string }[]>();
  for (const [, key = "", inQuotes, bare = ""] of header.matchAll(PARAMETER)) {
    const [, name = "", number, star] = /^(.*?)(?:\*(\d+))?(\*)?$/.exec(key.toLowerCase()) ?? [];
    const text = inQuotes?.replace(/\\(["\\])/g, "$1") ?? bare.trim();
    const isExtended = number !== undefined || star !== undefined;
    const own = sections.get(name) ?? [];
    own.push({ number: isExtended ? Number(number ?? 0) : -1, isEncoded: star !== undefined, text });
    sections.set(name, own);
  }
  const parameters = new Map<string, string>();
  for (const [name, all] of sections) {
    const own = all.filter(({ number }) => number >= 0).sort((a, b) => a.number - b.number);
    const [lead = "", charset] = (own[0]?.isEncoded && /^([^']*)'[^']*'/.exec(own[0].text)) || [];
    const stored = own.map(({ text, isEncoded }) => (isEncoded ? text.replace(/%([\da-f]{2})/gi, fromHex) : text));
    const text = own[0] ? stored.join("").slice(lead.length) : (all[0]?.text ?? "");
    parameters.set(name, name === "boundary" ? text : decodeWords(decodeText(bytesIn(text), charset)));
  }
  return { value: header.split(";", 1)[0]?.trim() ?? "", parameters };
}

export function writeParameters({ value, parameters }: Parameterized): string {
  const escaped = (text: string): string =>
    Buffer.from(text)
      .toString("latin1")
      .replace(/[^\w.-]/g, (char) => `%${hex(char)}`);
  const written = [...parameters].map(([name, text]) =>
    isPlain(text) || name === "boundary" ? `${name}=${quoted(text)}` : `${name}*=utf-8''${escaped(text)}`,
  );
  return [value, ...written].join("; ");
}
