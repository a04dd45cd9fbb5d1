import { readFileSync } from "node:fs";
import { SourceMap } from "node:module";
import { basename } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

function readSourceMap(path: string): SourceMap | undefined {
  try {
    return new SourceMap(JSON.parse(readFileSync(path, "utf8")));
  } catch {
    return undefined;
  }
}

/**
 * Rewrites a bundle's positions in a line of text to those of its sources. Node's `--enable-source-maps` would parse
 * the map in every function process at every cold start; this reads it once, and only when a stack is printed.
 */
export function sourcePositions(bundlePath: string): (line: string) => string {
  let loaded: { map: SourceMap | undefined } | undefined;
  const bundleUrl = pathToFileURL(bundlePath);
  return (text) =>
    text.replace(/(?<![^\s(])file:\/\/(\S+):(\d+):(\d+)/g, (position, path: string, line: string, column: string) => {
      if (basename(path) !== basename(bundleUrl.pathname)) return position;
      loaded ??= { map: readSourceMap(`${bundlePath}.map`) };
      const entry = loaded.map?.findEntry(Number(line) - 1, Number(column) - 1);
      if (!entry || !("originalSource" in entry) || !entry.originalSource) return position;
      const url = URL.parse(entry.originalSource, bundleUrl.href);
      const source = url?.protocol === "file:" && !url.host ? fileURLToPath(url) : entry.originalSource;
      return `${source}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
    });
}
