import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { collect } from "../../lib/bytes/bytes.ts";
import { sendHttp } from "../../lib/sources/http.ts";

// All sockets read into one buffer, which is sound only while Node's parser copies.
test("chunks that a reader keeps are not changed by later reads, on any connection", async () => {
  const bodyOf = (target = "") => Buffer.alloc(3 * 2 ** 20, target);
  const server = createServer(({ url }, response) => response.end(bodyOf(url)));
  onTestFinished(() => server.close().closeAllConnections());
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const { signal } = new AbortController();

  const isIntact = async (target: string) =>
    (await collect(await sendHttp({ origin, method: "GET", target, headers: {}, signal }))).equals(bodyOf(target));
  expect(await Promise.all(["/a", "/bb", "/cccc"].map(isIntact))).toEqual([true, true, true]);
});
