// A load generator on bare sockets: Node's HTTP client would cost as much as the proxy that it measures.
import { connect } from "node:net";

/** Each connection asks again as soon as it is answered. Every answer must be a 200 with exactly `body`. */
export async function requestsPerSecond(url: string, body: Buffer, connections: number, ms: number): Promise<number> {
  const started = performance.now();
  const counts = await Promise.all(Array.from({ length: connections }, () => repeat(new URL(url), body, started + ms)));
  return counts.reduce((sum, count) => sum + count) / ((performance.now() - started) / 1000);
}

function repeat(url: URL, body: Buffer, stopAt: number): Promise<number> {
  const request = Buffer.from(`GET ${url.pathname}${url.search} HTTP/1.1\r\nHost: ${url.host}\r\n\r\n`);
  const socket = connect({ host: url.hostname, port: Number(url.port), noDelay: true, timeout: 30_000 });
  let count = 0;
  let received: Buffer | undefined;
  socket.write(request);
  return new Promise<number>((resolve, reject) => {
    const fail = (reason: string): void => reject(new Error(`GET ${url.pathname} ${reason}.`));
    socket.on("error", reject).on("timeout", () => fail("got no whole answer"));
    socket.on("close", () => fail("lost its connection"));
    socket.on("data", (chunk: Buffer) => {
      received = received ? Buffer.concat([received, chunk]) : chunk;
      const headEnd = received.indexOf("\r\n\r\n");
      if (headEnd < 0) return;
      const status = received.toString("latin1", 9, 12);
      if (status !== "200") return fail(`answered ${status}`);
      if (received.length < headEnd + 4 + body.length) return;
      if (!body.equals(received.subarray(headEnd + 4))) return fail("answered with the wrong bytes");
      received = undefined;
      count++;
      if (performance.now() < stopAt) socket.write(request);
      else resolve(count);
    });
  }).finally(() => socket.destroy());
}
