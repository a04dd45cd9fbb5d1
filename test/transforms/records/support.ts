import { records } from "s3-refract";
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
