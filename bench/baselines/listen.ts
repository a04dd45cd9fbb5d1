import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";

export function listen(listener: RequestListener): void {
  const server = createServer({ keepAliveTimeout: 75_000 }, listener).listen(0, "127.0.0.1", () => {
    console.log(`listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  });
}
