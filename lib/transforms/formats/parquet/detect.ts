// Tells Parquet by its first bytes. The rest of this folder loads only when an object turns out to be Parquet.
//
// format/ reads and writes footers, chunks and pages. values/ and variant/ convert stored values, and metadata/ keeps
// the footer's other schemas true. redact/ carries out a text plan and records/ a record plan, both with edit-pages.ts.
import type { Input } from "../../../api/transform.ts";
import { asBuffer } from "../../../bytes/bytes.ts";

export const MAGIC = "PAR1";
export const ENCRYPTED_MAGIC = "PARE";

const HEAD_BYTES = 64;
// biome-ignore lint/suspicious/noControlCharactersInRegex: they tell a page header from text, such as `PARENT,CHILD`.
const CONTROL_CHARACTER = /[\x00-\x08\x0e-\x1f]/;

/** Told from the start alone, so that a file which has lost its end is refused as such. */
export async function isParquet(input: Pick<Input, "peek">): Promise<boolean> {
  const head = asBuffer(await input.peek(HEAD_BYTES)).toString("latin1");
  return (head.startsWith(MAGIC) || head.startsWith(ENCRYPTED_MAGIC)) && CONTROL_CHARACTER.test(head);
}
