// Usage: node memory-origin.js FOLDER. The fastest origin that Node can be: it sends the folder's files from memory.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { listen } from "./listen.ts";

const folder = process.argv[2] ?? "";
const objects = new Map(
  readdirSync(folder).map((name) => {
    const body = readFileSync(join(folder, name));
    const etag = `"${createHash("md5").update(body).digest("hex")}"`;
    return [name, { body, headers: { etag, "last-modified": new Date().toUTCString(), "accept-ranges": "bytes" } }];
  }),
);

listen((request, response) => {
  const object = objects.get(basename(request.url?.split("?")[0] ?? ""));
  if (!object) return void response.writeHead(404).end();
  const { body, headers } = object;
  if (request.headers["if-none-match"] === headers.etag) return void response.writeHead(304, headers).end();
  const range = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? "");
  if (!range) return void response.writeHead(200, { ...headers, "content-length": body.length }).end(body);
  const start = Number(range[1]);
  const part = body.subarray(start, range[2] ? Number(range[2]) + 1 : undefined);
  const span = `bytes ${start}-${start + part.length - 1}/${body.length}`;
  response.writeHead(206, { ...headers, "content-length": part.length, "content-range": span }).end(part);
});
