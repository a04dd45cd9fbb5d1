import { readFile } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";
import { packagePath } from "../build/package-files.ts";
import { S3Error } from "../s3/error.ts";

const FILES = new Map([
  ["/", { name: "index.html", type: "text/html" }],
  ["/app.js", { name: "app.js", type: "text/javascript" }],
  ["/app.css", { name: "app.css", type: "text/css" }],
]);

export function isPageFile(path: string): boolean {
  return FILES.has(path);
}

export async function sendPageFile(path: string, { method }: IncomingMessage, response: ServerResponse): Promise<void> {
  const file = FILES.get(path);
  if (!file || (method !== "GET" && method !== "HEAD"))
    throw new S3Error("MethodNotAllowed", "The page can only be read.", { headers: { allow: "GET, HEAD" } });
  const content = await readFile(packagePath("dist/lib/inspector/page", file.name));
  response.writeHead(200, { "content-type": `${file.type}; charset=utf-8`, "content-length": content.length });
  response.end(content);
}
