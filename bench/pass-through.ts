import { stat } from "node:fs/promises";
import { downloadMs, verifyDownload } from "./support/clients.ts";
import { atLeast, type Figure, interleave, type Settings, speed } from "./support/figure.ts";
import { gzippedLogs, plainLogs, seed } from "./support/fixtures.ts";
import { fileSha256 } from "./support/hash.ts";
import { gatewayUrl, ORIGINS, startGateway, startProxy } from "./support/hosts.ts";

const TARGET = 0.7;

export async function passThrough(dir: string, { size, runs }: Settings): Promise<Figure[]> {
  const plain = await plainLogs(size);
  await seed(dir, plain, ["app.log"]);
  await seed(dir, await gzippedLogs(size), ["app.log.gz"]);
  const [hash, { size: bytes }] = [await fileSha256(plain), await stat(plain)];
  const figures: Figure[] = [];
  for (const [name, startOrigin] of Object.entries(ORIGINS)) {
    await using origin = await startOrigin(dir);
    await using proxy = await startProxy(dir, origin);
    await using gateway = await startGateway(dir, origin);
    const urls = {
      direct: `${origin.endpoint}/samples/app.log`,
      proxy: `${proxy.endpoint}/samples/app.log`,
      untouched: await gatewayUrl(gateway, "app.log"),
      cached: await gatewayUrl(gateway, "app.log.gz"),
    };
    // The first read fills the cache, and the second checks what it holds.
    for (const url of [urls.cached, ...Object.values(urls)]) await verifyDownload(url, hash);
    const ms = await interleave(runs, {
      direct: () => downloadMs(urls.direct, bytes),
      untouched: () => downloadMs(urls.untouched, bytes),
      cached: () => downloadMs(urls.cached, bytes),
      proxy: () => downloadMs(urls.proxy, bytes),
    });
    const figure = (what: string, ours: number, note: string = ""): Figure => {
      const detail = `${speed(bytes, ours)} and ${speed(bytes, ms.direct)}${note}`;
      return atLeast(TARGET, `${what} through the gateway, over a GET from ${name}`, ms.direct / ours, detail);
    };
    figures.push(
      figure("Untouched bytes", ms.untouched, `; a bare proxy: ${(ms.direct / ms.proxy).toFixed(2)}`),
      figure("Cached output", ms.cached),
    );
  }
  return figures;
}
