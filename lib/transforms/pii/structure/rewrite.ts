import type { Bytes } from "../../../bytes/bytes.ts";
import { TextCodec } from "../../../transform/text-codec.ts";
import type { Input } from "../../../transform/transform.ts";
import type { Rules } from "../rules.ts";

export async function* rewrite(input: Input, rules: Rules): Bytes {
  const codec = new TextCodec();
  let text = "";
  for await (const piece of codec.decode(input.body())) text += piece;
  yield codec.encode(await rewriteValue(text, [], rules));
}

export async function rewriteValue(text: string, path: readonly string[], rules: Rules): Promise<string> {
  let output = "";
  let at = 0;
  for (const { type, start, end } of (await rules.detect(text)).toSorted((a, b) => a.start - b.start)) {
    if (end <= at) continue;
    const found = text.slice(Math.max(at, start), end);
    output += text.slice(at, start) + rules.replace({ type, text: found, literal: found, field: path.at(-1) });
    at = end;
  }
  return output + text.slice(at);
}
