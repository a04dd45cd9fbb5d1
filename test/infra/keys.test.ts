import { expect, test } from "vitest";
import { Refract } from "../../infra/index.ts";
import { project } from "./stacks.ts";

// The construct runs `refract build`, so this is that command's refusal too.
test.each([
  ['keys: "output"', { function: "decompress", keys: "output" }],
  ["archives()", { function: "unpack" }],
])('on Object Lambda, %s is refused without authorize: "role"', (_name, accessPoint) => {
  const { stack, config } = project({ lake: { bucket: "raw", ...accessPoint } });
  expect(() => new Refract(stack, "Refract", { config })).toThrow(/lake: .*need authorize: "role".*read every object/s);
});
