// An XML or HTML element inside other text. It counts only if its closing tag is in sight, since `<info>` in a log line
// opens nothing.
import type { Field, Fields } from "../../model/fields.ts";
import { matchAt, searchAtChar } from "../../text/match-at.ts";
import { type Opening, scanWhole, type Window } from "../text/window.ts";
import { XmlScanner } from "./scanner.ts";

const NAME = String.raw`[a-z_][\w.:-]{0,255}`;
const OPENING_TAG = new RegExp(String.raw`<(${NAME})(?:\s[^<>]{0,2048})?>(\s{0,256}<)?`, "iy");
const CLOSING_TAGS = new RegExp(`</(${NAME})>`, "gi");
/** These only style a part of a sentence, which is better searched whole. */
const INLINE = /^(?:[abiu]|em|strong|span|font|code|small|su[bp]|mark)$/i;
const HTML = /^(?:html|head|body|div|p|table|[oud]l|form|section|article|h[1-6]|script|pre|blockquote)$/i;

export const XML_OPENER: string = String.raw`<${NAME}[\s>]`;
const OPENER_HERE = new RegExp(XML_OPENER, "iy");

export function mayHaveXml(text: string): boolean {
  return searchAtChar(OPENER_HERE, "<", text, 0) >= 0;
}

/** For each window, where the last closing tag of each name ends. */
const closings = new WeakMap<Window, Map<string, number>>();

function lastClosing(window: Window, name: string): number {
  let ends = closings.get(window);
  if (!ends) {
    const tags = window.raw.matchAll(CLOSING_TAGS);
    ends = new Map(Array.from(tags, ({ 0: tag, 1: closed = "", index }) => [closed, index + tag.length]));
    closings.set(window, ends);
  }
  return ends.get(name) ?? 0;
}

/** Where the element that starts at `at` ends, or else `last`. */
function elementEnd(raw: string, at: number, name: string, last: number): number {
  const tags = new RegExp(String.raw`<(/?)${name.replaceAll(".", "\\.")}(?:\s[^<>]{0,2048})?(?<!/)>`, "g");
  for (let depth = 0, tag = matchAt(tags, raw, at); tag && tags.lastIndex < last; tag = tags.exec(raw)) {
    depth += tag[1] ? -1 : 1;
    if (depth === 0) return tags.lastIndex;
  }
  return last;
}

export function openXml(window: Window, at: number, fields: Fields, root: Field): Opening | undefined {
  const [tag = "", name = "", child] = matchAt(OPENING_TAG, window.raw, at) ?? [];
  if (name === "" || INLINE.test(name)) return { end: at + 1 };
  const isEmpty = tag.slice(0, tag.length - (child?.length ?? 0)).endsWith("/>");
  const last = isEmpty ? at + tag.indexOf(">") + 1 : lastClosing(window, name);
  if (last <= at) return child || fields.isKnown(name) ? undefined : { end: at + 1 };
  const end = isEmpty ? last : elementEnd(window.raw, at, name, last);
  return { end: at, passage: scanWhole(new XmlScanner(fields, HTML.test(name), root), end - at) };
}
