import * as z from "zod/mini";
import { type Hooks, hooksShape } from "../../transform/hooks.ts";
import { parseOptions } from "../../transform/options.ts";
import type { Context, Transform } from "../../transform/transform.ts";
import { type ByteStream, throughStream } from "./through-stream.ts";

export type FromStreamOptions<Variant = undefined> = Hooks<Variant>;

const USAGE = "fromStream takes a function that returns a new Transform, Duplex or TransformStream at each call.";

/** Sends the bytes through a Node or web stream. `create` is called for each pass. */
export function fromStream<Variant = undefined>(
  create: (context: Context<Variant>) => ByteStream,
  options: FromStreamOptions<Variant> = {},
): Transform<Variant> {
  if (typeof create !== "function") throw new TypeError(USAGE);
  parseOptions("fromStream", z.strictObject(hooksShape()), options);
  // A stream that has ended would give an empty body, and one in use would mix two objects.
  const used = new WeakSet<ByteStream>();

  function createUnused(context: Context<Variant>): ByteStream {
    const stream = create(context);
    if (!isStream(stream) || used.has(stream)) throw new TypeError(USAGE);
    used.add(stream);
    return stream;
  }

  return {
    ...options,
    name: "fromStream",
    open: (input, context) => ({
      body: () => throughStream(input.body(), () => createUnused(context), context.signal),
    }),
  };
}

function isStream(value: unknown): boolean {
  const { read, write, readable, writable } = Object(value);
  return Boolean((read && write) || (readable?.getReader && writable?.getWriter));
}
