import { expect, test } from "vitest";
import * as z from "zod/mini";
import { parseOptions } from "../../../lib/api/options.ts";

const schema = z.strictObject({ types: z.union([z.literal("all"), z.array(z.enum(["EMAIL", "NAME"]))]) });

test.each([
  [{ types: ["emial"] }, 'f(): types.0 is "emial", but must be "EMAIL" or "NAME" (did you mean "EMAIL"?)'],
  [{ types: 3 }, 'f(): types is 3, but must be "all", or must be a list'],
  [{ types: "all", colour: 1 }, 'f(): unknown option "colour" (known: types)'],
  ["all", 'f(): the value is "all", but must be an object'],
])("%j is explained", (options, message) => {
  expect(() => parseOptions("f()", schema, options)).toThrow(message);
});
