// Usage: node proxy.js ORIGIN. A keep-alive proxy that checks, signs and logs nothing.
import { Agent, request } from "node:http";
import { listen } from "./listen.ts";

const { hostname, port } = new URL(process.argv[2] ?? "");
const agent = new Agent({ keepAlive: true });

listen(({ method, url: path, headers }, response) => {
  request({ agent, hostname, port, method, path, headers }, (answer) => {
    answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
  })
    .on("error", () => response.destroy())
    .end();
});
