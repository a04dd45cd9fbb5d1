// Mail: one message, or an mbox of many. This file splits an mbox, `entity.ts` walks a message's MIME parts, and
// `headers.ts` edits their headers. Each body and attachment goes to its own format.
// One message is in memory at a time, as a string with one character for each byte.
import { MemoryShare } from "../../../api/memory.ts";
import type { Input } from "../../../api/transform.ts";
import { asBuffer, type Bytes, inChunksOfAtLeast } from "../../../bytes/bytes.ts";
import { TextCodec } from "../../text/text-codec.ts";
import type { FormatEditor } from "../format.ts";
import { tooLarge } from "../refusals.ts";
import { isUtf16, startOf } from "./detect.ts";
import { editEntity } from "./entity.ts";

const MAX_MESSAGE_BYTES = 128 * 2 ** 20;
/** The message, its output, and that output as bytes. */
const COPIES = 3;
const MIN_OUTPUT_BYTES = 64 * 1024;
/** A line that starts with `From ` starts a message only if a header follows it. */
const NEXT_MESSAGE = /[\r\n](?=From [^\r\n]{1,998}(?:\r\n?|\n)[!-9;-~]{1,100}:)/g;
const LONGEST_SEPARATOR = 1200;
const LEAD = /^((?:\xef\xbb\xbf)?[\r\n]*)(?:From ([^\s]*)([^\r\n]*)(\r\n?|\n))?/;

export async function* editMail(input: Input, editor: FormatEditor): Bytes {
  const isMbox = LEAD.exec(await startOf(input, LONGEST_SEPARATOR))?.[2] !== undefined;
  const edit = (bytes: Bytes): Bytes => inChunksOfAtLeast(editMessages(bytes, isMbox, editor), MIN_OUTPUT_BYTES);
  if (!(await isUtf16(input))) return yield* edit(input.body());
  // Notepad and PowerShell save mail in UTF-16. It is edited as UTF-8, and each chunk is of whole messages.
  const codec = new TextCodec();
  for await (const chunk of edit(inUtf8(codec.decode(input.body())))) yield codec.encode(asBuffer(chunk).toString());
}

async function* inUtf8(texts: AsyncIterable<string>): Bytes {
  for await (const text of texts) yield Buffer.from(text);
}

async function* editMessages(bytes: Bytes, isMbox: boolean, editor: FormatEditor): Bytes {
  const memory = new MemoryShare(editor.signal);
  try {
    for await (const message of messagesOf(bytes, isMbox, memory)) {
      const [lead = "", blank = "", sender, date = "", lineEnd] = LEAD.exec(message) ?? [];
      let separator = "";
      if (sender !== undefined) {
        const [from = "", rest] = await editor.replace([{ text: sender, path: ["from", "email"] }, { text: date }]);
        separator = `From ${from.replace(/[^!-~]/g, "_")}${rest?.replace(/[^ -~]/g, "_")}${lineEnd}`;
      }
      yield Buffer.from(blank + separator + (await editEntity(message.slice(lead.length), editor)), "latin1");
    }
  } finally {
    memory.shrink(0);
  }
}

async function* messagesOf(bytes: Bytes, isMbox: boolean, memory: MemoryShare): AsyncIterable<string> {
  let message = "";
  /** The end of what has come, in which a separator may yet be completed. */
  let tail = "";
  for await (const chunk of bytes) {
    const text = tail + asBuffer(chunk).toString("latin1");
    let start = 0;
    for (const { index } of isMbox ? text.matchAll(NEXT_MESSAGE) : []) {
      yield checked(message + text.slice(start, index + 1));
      message = "";
      start = index + 1;
    }
    const cut = Math.max(start, text.length - LONGEST_SEPARATOR);
    message = checked(message + text.slice(start, cut));
    tail = text.slice(cut);
    await memory.grow(COPIES * message.length, COPIES * MAX_MESSAGE_BYTES);
  }
  yield checked(message + tail);
}

function checked(message: string): string {
  if (message.length > MAX_MESSAGE_BYTES) throw tooLarge(`a message of over ${MAX_MESSAGE_BYTES} bytes`);
  return message;
}
