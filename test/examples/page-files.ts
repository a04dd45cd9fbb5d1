import { readFileSync } from "node:fs";

export const readPage = (path: string) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");

const SAVED = /Save this (?:one )?as `(.+?)`.*\n\n```ts\n([\s\S]*?)^```/gm;
const SHOWN = /^\$ cat (\S+)\n((?:(?!\$ |```).*\n)*)/gm;

/** The files that a page of the manual says to save or shows with `cat`, by path. */
export function filesOf(page: string): Record<string, string> {
  const text = readPage(page);
  return Object.fromEntries([...text.matchAll(SAVED), ...text.matchAll(SHOWN)].map(([, path, code]) => [path, code]));
}
