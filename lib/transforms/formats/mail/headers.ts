// A message's or a part's headers. One in which nothing is found stays byte for byte, and the others stay valid.

import { createHash } from "node:crypto";
import { looksLikeData } from "../../model/fields.ts";
import { editFileNames } from "../embedded/file-names.ts";
import type { FormatEditor, FormatValue } from "../format.ts";
import { tooLarge } from "../refusals.ts";
import {
  bytesIn,
  decodeText,
  decodeWords,
  encodeWords,
  isPlain,
  type Parameterized,
  parseParameters,
  quoted,
  writeParameters,
} from "./encodings.ts";

const MAX_HEADER_BYTES = 2 ** 20;
const HEADER = /([!-9;-~]+)[ \t]*:/y;
const HEADER_END = /\n(?![ \t])/g;
const ADDRESSES =
  /^(?:(?:resent-)?(?:from|sender|to|cc|bcc)|(?:reply|errors|delivered|disposition-notification)-to|return-path)$/;
const MESSAGE_IDS = /^(?:(?:resent-)?message-id|in-reply-to|references|content-id)$/;
const PARAMETERIZED = /^content-(?:type|disposition)$/;
const SYNTAX = /^(?:mime-version|content-transfer-encoding|content-length)$/;
/** Pictures and keys in base64. */
const OPAQUE = /^(?:(?:x-)?face|x-ms-tnef-correlator)$/;
/** Outlook separates mailboxes with semicolons. Neither that nor a comma counts in quotes, brackets or an encoded word. */
const MAILBOX = /(?:"(?:[^"\\]|\\.){0,256}"|\([^()]*\)|<[^<>]*>|=\?[^?\s]+\?[BbQq]\?[^?]*\?=|[^,;])+/g;
const DOMAIN = "redacted.invalid";

interface Header {
  name: string;
  /** The name in lower case. */
  key: string;
  /** Its lines, with their ends. */
  stored: string;
  /** Unfolded, with one character for each byte. */
  value: string;
}

/** What to search of a header, and how to write it from the new texts. */
interface Reading {
  values: FormatValue[];
  write(texts: string[]): string;
}

export class Headers {
  /** Where they end in the entity, before any empty line. */
  readonly length: number;
  readonly #lineEnd: string;
  #list: Header[] = [];

  constructor(entity: string, lineEnd: string) {
    this.#lineEnd = lineEnd;
    let at = 0;
    for (HEADER.lastIndex = 0; ; HEADER.lastIndex = at) {
      const [lead = "", name] = HEADER.exec(entity) ?? [];
      if (name === undefined) break;
      HEADER_END.lastIndex = at;
      const stored = entity.slice(at, HEADER_END.test(entity) ? HEADER_END.lastIndex : entity.length);
      at += stored.length;
      if (at > MAX_HEADER_BYTES) throw tooLarge(`a message with over ${MAX_HEADER_BYTES} bytes of headers`);
      const value = stored.slice(lead.length).replace(/\r?\n/g, "").trim();
      this.#list.push({ name, key: name.toLowerCase(), stored, value });
    }
    this.length = at;
  }

  values(key: string): string[] {
    return this.#list.filter((header) => header.key === key).map(({ value }) => value);
  }

  parameterized(key: string, fallback: string): Parameterized {
    return parseParameters(this.values(key)[0] || fallback);
  }

  set(name: string, value: string): void {
    const key = name.toLowerCase();
    const at = this.#list.findIndex((header) => header.key === key);
    this.delete(key);
    this.#list.splice(at < 0 ? this.#list.length : at, 0, { name, key, value, stored: this.#folded(name, value) });
  }

  delete(key: string): void {
    this.#list = this.#list.filter((header) => header.key !== key);
  }

  /** All of them, with every match replaced. */
  async edited(editor: FormatEditor): Promise<string> {
    if (!editor.passesUnreadable && this.#list.some(({ key }) => OPAQUE.test(key))) {
      this.#list = this.#list.filter(({ key }) => !OPAQUE.test(key));
      editor.removed("header");
    }
    await this.#editNames(editor);
    const readings: Reading[] = [];
    for (const header of this.#list) readings.push(await readingOf(header, editor));
    const texts = await editor.replace(readings.flatMap(({ values }) => values));
    let next = 0;
    const written = this.#list.map(({ name, stored, value }, index) => {
      const { values, write } = readings[index] as Reading;
      const own = texts.slice(next, next + values.length);
      next += values.length;
      const isSame = own.every((text, at) => text === values[at]?.text);
      const edited = isSame && !PARAMETERIZED.test(name.toLowerCase()) ? value : write(own);
      return edited === value ? stored : this.#folded(name, edited);
    });
    return written.join("");
  }

  /** A line of a body that lacks its empty line can pass for a header, so such a name is searched. */
  async #editNames(editor: FormatEditor): Promise<void> {
    const unusual = this.#list.filter(({ name }) => looksLikeData(name));
    if (unusual.length === 0) return;
    const texts = await editor.replace(unusual.map(({ name }) => ({ text: name })));
    for (const [index, header] of unusual.entries()) {
      const name = texts[index]?.replace(/[^!-9;-~]/g, "_") || "_";
      Object.assign(header, { name, key: name.toLowerCase(), stored: name + header.stored.slice(header.name.length) });
    }
  }

  #folded(name: string, value: string): string {
    const lines = `${name}: ${value}`.match(/.{1,76}(?= \S|$)|.+?(?= \S|$)/gs) ?? [];
    return lines.join(this.#lineEnd) + this.#lineEnd;
  }
}

async function readingOf({ key, value }: Header, editor: FormatEditor): Promise<Reading> {
  if (PARAMETERIZED.test(key)) return readParameters(value, key, editor);
  if (SYNTAX.test(key) && /^(?:[\d.]*|\d?[a-z-]+\d{0,2})$/i.test(value)) return { values: [], write: () => value };
  const text = decodeText(bytesIn(value));
  if (ADDRESSES.test(key)) return readAddresses(text, key);
  if (MESSAGE_IDS.test(key) && text.includes("<")) return readIds(text, key);
  return { values: [{ text: decodeWords(text), path: [key] }], write: ([edited = ""]) => encodeWords(edited) };
}

/** A replacement is no address, so it becomes the local part of one. */
function asAddress(text: string): string {
  const ascii = text.replace(/[^!-~]/g, "_");
  if (ascii === "" || /^[\w.+*-]+@[\w.-]+$/.test(ascii)) return ascii;
  return `${/^[\w*+-]+$/.test(ascii) ? ascii : quoted(ascii.replace(/[<>@]/g, "_"))}@${DOMAIN}`;
}

function readAddresses(list: string, key: string): Reading {
  // A group's name is no mailbox. Its members are written without it.
  const [, group = "", members = list] = /^([^"<>@:,]*):(.*);$/s.exec(list) ?? [];
  const mailboxes = (members.match(MAILBOX) ?? []).flatMap((mailbox): FormatValue[] => {
    const found = /<([^<>]*)>(?![^<]*<)|[^\s"(),<>]{1,256}@[^\s"(),<>]+/.exec(mailbox);
    const rest = found ? mailbox.slice(0, found.index) + mailbox.slice(found.index + found[0].length) : mailbox;
    const name = decodeWords(rest.replace(/\\(.)|["()]/g, "$1").trim());
    return [
      { text: name, path: [key, "contact name"] },
      { text: found?.[1] ?? found?.[0] ?? "", path: [key, "email"] },
    ];
  });
  const write = (texts: string[]): string => {
    const written: string[] = [];
    for (let at = 0; at < mailboxes.length; at += 2) {
      const [name = "", address = ""] = texts.slice(at, at + 2);
      const phrase = isPlain(name) ? quoted(name) : encodeWords(name);
      if (name || address) written.push(`${name ? `${phrase} ` : ""}<${asAddress(address || "unknown")}>`);
    }
    return written.join(", ") || "undisclosed-recipients:;";
  };
  return { values: [...mailboxes, { text: decodeWords(group), path: [key] }], write };
}

/** An id looks like an email. Its digest keeps threads together, unless the id is so short that it could be guessed. */
function readIds(text: string, key: string): Reading {
  const ids = text.match(/[^\s<>,]+/g) ?? [];
  const write = (texts: string[]): string => {
    const written = ids.map((id, index) => {
      const edited = texts[index] ?? "";
      const isRandom = /^(?=[^@]*\d)[^@]{16}/.test(id);
      const local = isRandom ? createHash("sha256").update(id).digest("hex") : edited.replace(/\W/g, "") || "id";
      return `<${edited === id && isPlain(id) ? id : `${local.slice(0, 40)}@${DOMAIN}`}>`;
    });
    return written.join(" ");
  };
  return { values: ids.map((id) => ({ text: id, path: [key] })), write };
}

async function readParameters(stored: string, key: string, editor: FormatEditor): Promise<Reading> {
  const { value, parameters } = parseParameters(stored);
  const given = new Map(parameters);
  for (const name of ["name", "filename"]) {
    const fileName = parameters.get(name);
    if (fileName) parameters.set(name, (await editFileNames([fileName], editor))[0] as string);
  }
  const others = [...parameters.keys()].filter((name) => !/^(?:(?:file)?name|boundary)$/.test(name));
  // A parameter that is given twice, or a comment, is not among the values. It goes when the header is written anew.
  const isTidy = /^[\w.+/-]+(?:;\s*[\w-]+=(?:"[^";]*"|[^\s";()]+))*;?$/.test(stored);
  const isAllRead = isTidy && stored.replace(/;$/, "").split(";").length === parameters.size + 1;
  const write = ([type = "", ...texts]: string[]): string => {
    for (const [index, name] of others.entries()) parameters.set(name, texts[index] ?? "");
    if (isAllRead && type === value && [...given].every(([name, text]) => parameters.get(name) === text)) return stored;
    const valid = /^[\w.+/-]+/.exec(type)?.[0] ?? (key === "content-type" ? "text/plain" : "attachment");
    return writeParameters({ value: valid, parameters });
  };
  const texts = [value, ...others.map((name) => parameters.get(name) ?? "")];
  return { values: texts.map((text) => ({ text, path: [key] })), write };
}
