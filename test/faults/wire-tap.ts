// A loopback server between a function and its store, which spoils the exchanges that it is told to.
import { once } from "node:events";
import { Agent, createServer, request as httpRequest, type ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";

export interface StoreAnswer {
  status: number;
  headers: object;
  body: Buffer;
}
export type Delivery = (response: ServerResponse, answer: StoreAnswer) => unknown;

export const deliver: Delivery = (response, { status, headers, body }) =>
  response.writeHead(status, { ...headers }).end(body);

/** Without a `store` it passes requests on to the loopback port that the function announces. */
export async function startWireTap(store?) {
  const agent = new Agent({ keepAlive: true });
  /** Each gives nothing for an exchange that is to go well. `answer` gives the bytes after which to refuse it. */
  const plan = { read: (): Delivery | undefined => undefined, answer: (): number | undefined => undefined };
  let port = 0;

  function forward(request, response) {
    const { method, url: path } = request;
    // A presigned URL was signed for the address that the tap has taken the place of.
    const host = path.includes("X-Amz-Signature") ? `127.0.0.1:${port}` : request.headers.host;
    const onward = httpRequest({ agent, host: "127.0.0.1", port, method, path, headers: { ...request.headers, host } });
    response.once("close", () => (response.writableFinished && onward.writableEnded) || onward.destroy());
    onward.on("error", () => response.destroy());
    request.pipe(onward);
    const answered = once(onward, "response").then(([body]) => ({
      status: body.statusCode,
      headers: body.headers,
      body,
    }));
    return { onward, answered };
  }

  async function passAnswer(request, response) {
    const { onward, answered } = forward(request, response);
    let allowed = plan.answer() ?? Infinity;
    request.on("data", (chunk) => {
      allowed -= chunk.length;
      if (allowed >= 0 || response.headersSent) return;
      response.writeHead(400).end("<Error><Code>ValidationError</Code></Error>", () => onward.destroy());
    });
    const { status, headers, body } = await answered;
    await pipeline(body, response.writeHead(status, headers));
  }

  async function handle(request, response) {
    if (request.headers["x-store-port"]) {
      port = Number(request.headers["x-store-port"]);
      return response.end();
    }
    if (request.method === "POST") return passAnswer(request, response);
    const answer = await (store ? store.answer(request) : forward(request, response).answered);
    await (plan.read() ?? deliver)(response, { ...answer, body: await buffer(answer.body) });
  }

  const server = createServer((request, response) => handle(request, response).catch(() => response.destroy()));
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    port: server.address().port as number,
    plan,
    closeIdle() {
      server.closeIdleConnections();
      for (const socket of Object.values(agent.freeSockets).flat()) socket?.destroy();
    },
    close() {
      server.close().closeAllConnections();
      agent.destroy();
    },
  };
}
