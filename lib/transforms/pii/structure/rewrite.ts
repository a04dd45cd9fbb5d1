import type { Bytes } from "../../../bytes/bytes.ts";
import { TextCodec } from "../../../transform/text-codec.ts";
import type { Input } from "../../../transform/transform.ts";
import type { Rules } from "../rules.ts";
import { Fields } from "./fields.ts";
import { layoutOf } from "./layout.ts";
import { WINDOW_SIZES, type WindowSizes } from "./limits.ts";
import { Rewriter } from "./rewriter.ts";
import type { Scanner, Window } from "./window.ts";

/** The input with every match replaced, in its own format and encoding. */
export async function* rewrite(input: Input, rules: Rules, sizes: WindowSizes = WINDOW_SIZES): Bytes {
  const codec = new TextCodec();
  const fields = new Fields(rules);
  let rewriter: Rewriter | undefined;
  let pending = "";

  async function* flush(isLast: boolean): Bytes {
    rewriter ??= new Rewriter(layoutOf(pending, isLast, input, rules, fields), rules, fields, sizes);
    do {
      const length = pending.length < 2 * sizes.step ? pending.length : sizes.step;
      const text = pending.slice(0, length);
      pending = pending.slice(length);
      const output = codec.encode(await rewriter.step(text, isLast && pending === ""));
      if (output.length > 0) yield output;
    } while (pending !== "");
  }

  // The codec's pieces depend on position alone, so the windows do too.
  for await (const piece of codec.decode(input.body())) {
    if (pending.length >= sizes.step) yield* flush(false);
    pending += piece;
  }
  yield* flush(true);
}

/** One value that stands alone, such as a piece of metadata, with every match replaced. */
export async function rewriteValue(text: string, path: readonly string[], rules: Rules): Promise<string> {
  const fields = new Fields(rules);
  const field = path.reduce((parent, name) => fields.named(parent, name), fields.root);
  const scanner: Scanner = {
    scan(window: Window): number {
      window.add(0, text.length, "text", field);
      return text.length;
    },
  };
  return new Rewriter({ format: "text", scanner }, rules, fields, WINDOW_SIZES).step(text, true);
}
