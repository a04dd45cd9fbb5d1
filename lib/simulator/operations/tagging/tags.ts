import { S3Error } from "../../../s3/error.ts";
import { headerBytesToText } from "../../../s3/header-text.ts";
import { parseQuery } from "../../../s3/uri.ts";
import { childText, malformed, type XmlElement } from "../../../s3/xml.ts";
import type { Exchange } from "../../exchange.ts";
import type { Tags } from "../../store/records.ts";

const MAX_TAGS = { Object: 10, Bucket: 50 };
// S3 counts both in UTF-16 units.
const MAX_KEY_LENGTH = 128;
const MAX_VALUE_LENGTH = 256;
const TAG_TEXT = /^[\p{L}\p{Z}\p{N}_.:/=+\-@]*$/u;

export type Tagged = keyof typeof MAX_TAGS;

/** The tags in `x-amz-tagging`. */
export function requestedTags({ headers }: Exchange): Tags | undefined {
  const header = headers["x-amz-tagging"];
  if (!header) return undefined;
  const tags = decodeTags(header);
  if (tags && !hasDuplicates(tags)) return checkedTags(tags, "Object");
  throw new S3Error(
    "InvalidArgument",
    "The header 'x-amz-tagging' shall be encoded as UTF-8 then URLEncoded URL query parameters without tag name duplicates.",
    { details: { ArgumentName: "x-amz-tagging" } },
  );
}

export function readTag(tag: XmlElement): Tags[number] {
  const [key, value] = [childText(tag, "Key"), childText(tag, "Value")];
  if (tag.name !== "Tag" || key === undefined || value === undefined) malformed("each Tag needs a Key and a Value");
  return [key, value];
}

/** The tags in order of key, or `undefined` for none. */
export function checkedTags(tags: Tags, tagged: Tagged): Tags | undefined {
  if (tags.length > MAX_TAGS[tagged])
    throw new S3Error("InvalidTag", `${tagged} tags cannot be greater than ${MAX_TAGS[tagged]}`);
  for (const [key, value] of tags) {
    if (!key) throw new S3Error("InvalidTag", "The TagKey you have provided is empty");
    checkText("TagKey", key, MAX_KEY_LENGTH);
    checkText("TagValue", value, MAX_VALUE_LENGTH);
    if (/^aws:/i.test(key)) throw new S3Error("InvalidTag", "Your TagKey cannot be prefixed with aws:");
  }
  if (hasDuplicates(tags)) throw new S3Error("InvalidTag", "Cannot provide multiple Tags with the same key");
  return tags.length > 0 ? tags.toSorted(([a], [b]) => (a < b ? -1 : 1)) : undefined;
}

function checkText(element: string, text: string, limit: number): void {
  if (text.length > limit)
    throw new S3Error("InvalidTag", `The ${element} you have provided is too long, max ${limit}`);
  if (TAG_TEXT.test(text)) return;
  const message = `The ${element} you have provided is invalid: use letters, digits, spaces and + - = . _ : / @`;
  throw new S3Error("InvalidTag", message, { details: { [element]: text } });
}

function decodeTags(header: string): Tags | undefined {
  try {
    return parseQuery(headerBytesToText(header)).map(([key, value]) => [key, value]);
  } catch {
    return undefined;
  }
}

function hasDuplicates(tags: Tags): boolean {
  return new Map(tags).size < tags.length;
}
