// The only file here that loads with every function. The rest loads when an object turns out to be mail.
import type { Input } from "../../../api/transform.ts";
import { asBuffer } from "../../../bytes/bytes.ts";

/** A server may put many kilobytes of its own headers first. */
const HEAD_BYTES = 64 * 1024;
const FIRST_BYTES = 1024;
/** A BOM and empty lines, an mbox's `From` line, and the name of a header. */
const START = /^(?:\xef\xbb\xbf)?[\r\n]*(From [^\r\n]*(?:\r\n?|\n))?[A-Za-z][!-9;-~]*:/;
const MAIL_NAME = /\.(?:eml|mbox|mbx|mht|mhtml)$/i;
const MAIL_TYPE = /^(?:message\/(?:rfc822|global)|application\/mbox)\s*(?:;|$)/i;
const MIME_HEADER = /^(?:mime-version:\s*1|content-transfer-encoding:|content-type:\s*multipart\/|message-id:\s*<)/im;
const NO_HEADER = /\n(?![!-9;-~]+[ \t]*:|[ \t]|[^\n]*$)/;

const UTF16 = /^(?:\xff\xfe|\xfe\xff|(?=[^\0]\0[^\0]\0|\0[^\0]\0[^\0]))/;

export async function isUtf16(input: Input): Promise<boolean> {
  return UTF16.test(asBuffer(await input.peek(4)).toString("latin1"));
}

/** The first bytes, as text in which only ASCII is sure to be right. */
export async function startOf(input: Input, length: number): Promise<string> {
  const stored = asBuffer(await input.peek(length)).toString("latin1");
  return UTF16.test(stored) ? stored.replace(UTF16, "").replaceAll("\0", "") : stored;
}

/** A file that starts with headers, and is called mail or has a header that only mail has. */
export async function isMail(input: Input): Promise<boolean> {
  const start = START.exec(await startOf(input, FIRST_BYTES));
  if (!start) return false;
  if (MAIL_NAME.test(input.name) || MAIL_TYPE.test(input.headers.contentType ?? "")) return true;
  const [headers = ""] = (await startOf(input, HEAD_BYTES)).trimStart().replace(/\r\n?/g, "\n").split("\n\n", 1);
  return (start[1] !== undefined || MIME_HEADER.test(headers)) && !NO_HEADER.test(headers);
}
