/** Anything up to this long lies whole in at least one segment. */
const OVERLAP = 500;
/** How far back a cut may move to meet whitespace. */
const REACH = 200;

export interface Segment {
  start: number;
  text: string;
}

/** Overlapping pieces of at most `maxBytes` of UTF-8 that cover all of the text but blank stretches. */
export function segments(text: string, maxBytes: number): Segment[] {
  const found: Segment[] = [];
  const encoder = new TextEncoder();
  const room = new Uint8Array(Math.min(maxBytes, text.length * 3));
  for (let start = 0; ; ) {
    const limit = start + encoder.encodeInto(text.slice(start, start + maxBytes), room).read;
    const end = limit === text.length ? limit : cutAtOrBefore(text, limit);
    // Half a surrogate pair has no UTF-8 form. Its stand-in is as long, so offsets hold.
    const piece = text.slice(start, end).replace(/\p{Cs}/gu, "\ufffd");
    if (/\S/.test(piece)) found.push({ start, text: piece });
    if (end === text.length) return found;
    start = cutAtOrBefore(text, end - OVERLAP);
  }
}

function cutAtOrBefore(text: string, limit: number): number {
  for (let at = limit; at > limit - REACH; at--) if (/\s/.test(text.charAt(at - 1))) return at;
  return (text.codePointAt(limit - 1) ?? 0) > 0xffff ? limit - 1 : limit;
}
