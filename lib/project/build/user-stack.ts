import { pathToFileURL } from "node:url";
import { packagePath } from "./package-files.ts";

/** An exception from the user's code, without the frames of Node and of Refract itself. */
export function userStack(error: unknown): string {
  if (!(error instanceof Error) || !error.stack) return String(error);
  const library = packagePath("dist");
  const hidden = [library, pathToFileURL(library).href, "node:internal", "refract:"];
  const isHidden = (line: string): boolean => /^\s+at /.test(line) && hidden.some((text) => line.includes(text));
  return error.stack
    .split("\n")
    .filter((line) => !isHidden(line))
    .join("\n");
}
