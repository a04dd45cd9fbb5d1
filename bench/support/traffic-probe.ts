// Loaded into a server with --import. Prints what each GET wrote to its socket, on private listeners too.
import { subscribe } from "node:diagnostics_channel";
import type { IncomingMessage, ServerResponse } from "node:http";

subscribe("http.server.request.start", (message) => {
  const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
  if (request.method !== "GET") return;
  const { socket, url = "" } = request;
  const before = socket.bytesWritten;
  response.once("close", () => console.log(`SENT ${url.split("?")[0]} ${socket.bytesWritten - before}`));
});
