import { mapText, parsePayload } from "s3-refract";
import * as z from "zod/mini";

const settings = z.object({ lines: z.int().check(z.positive()) });

export default mapText({
  decide: (request) => parsePayload(settings, request),
  map: (text, { variant }) => text.split("\n", variant.lines).join("\n"),
  maxBytes: 2 ** 20,
});
