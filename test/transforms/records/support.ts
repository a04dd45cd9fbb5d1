import { records } from "s3-refract";
import { expect } from "vitest";
import { runTransform } from "../../../lib/testing/index.ts";

export async function run(options, content, request = {}) {
  return (await runTransform(records(options), content, request)).text;
}

export function jsonLines(text) {
  return text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** The refusal names the cause, and never quotes the content. */
export async function expectMalformed(content, message) {
  const error = await run({}, content).catch((thrown) => thrown);
  expect(error).toMatchObject({
    code: "UnexpectedContent",
    permanent: true,
    message: expect.stringContaining(message),
  });
  expect(error.message).not.toContain("secret");
}
