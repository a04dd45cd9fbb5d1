import type { ServerResponse } from "node:http";
import { logFailure } from "../../core/log.ts";
import { toS3Error } from "../../s3/error.ts";
import type { ApiFailure } from "./api.ts";

export function sendJson(response: ServerResponse, value: unknown, status: number = 200): void {
  response.writeHead(status, { "content-type": "application/json; charset=utf-8" }).end(JSON.stringify(value));
}

export function sendFailure(response: ServerResponse, error: unknown): void {
  if (response.destroyed) return;
  logFailure(error);
  if (response.headersSent) return void response.destroy();
  const { status, code, message, headers } = toS3Error(error);
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
  sendJson(response, { error: { code, message } } satisfies ApiFailure, status);
}
