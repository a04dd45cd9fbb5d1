// A program: the inside of a function process. Loads the bundle that its argument names, then serves invocations.
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import { callHandler, type LambdaHandler } from "./call-handler.ts";
import { resolveLocalhostSubdomains } from "./localhost.ts";
import type { InvokeMessage, RuntimeMessage } from "./messages.ts";

const MAX_RESULT_BYTES = 6 * 1024 * 1024;

// Libraries take `process.send` to mean that they may use the channel. On Lambda there is none.
const sendToParent = process.send?.bind(process);
delete process.send;

function send(message: RuntimeMessage): void {
  sendToParent?.(message);
}

function crash(error: unknown): void {
  send({ kind: "crashed", error: inspect(error) });
}

async function loadHandler(bundlePath: string): Promise<LambdaHandler> {
  process.chdir(dirname(bundlePath));
  const bundle = await import(pathToFileURL(bundlePath).href);
  const handler: unknown = bundle.handler ?? bundle.default?.handler;
  if (typeof handler === "function") return handler as LambdaHandler;
  throw new Error(`Runtime.HandlerNotFound: ${bundlePath} exports no function named handler.`);
}

async function invoke(handler: LambdaHandler, message: InvokeMessage): Promise<void> {
  try {
    const json = JSON.stringify(await callHandler(handler, message)) ?? "null";
    if (Buffer.byteLength(json) > MAX_RESULT_BYTES)
      throw new Error("Function.ResponseSizeTooLarge: the handler's result is over Lambda's limit of 6 MB.");
    send({ kind: "returned", json, peakRssKiB: process.resourceUsage().maxRSS });
  } catch (error) {
    send({ kind: "threw", error: inspect(error), peakRssKiB: process.resourceUsage().maxRSS });
  }
}

process.on("uncaughtException", crash).on("unhandledRejection", crash);
process.on("disconnect", () => process.exit());
resolveLocalhostSubdomains();
loadHandler(process.argv[2] ?? "").then((handler) => {
  process.on("message", (message: InvokeMessage) => void invoke(handler, message));
  send({ kind: "ready" });
}, crash);
