import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { atLeast, type Figure, interleave, type Settings } from "./support/figure.ts";
import { seed } from "./support/fixtures.ts";
import { gatewayUrl, ORIGINS, startGateway, startProxy } from "./support/hosts.ts";
import { requestsPerSecond } from "./support/load.ts";
import { logChunks } from "./support/logs.ts";

const BYTES = 4096;
const CONNECTIONS = 32;
const WARM_UP_MS = 2000;
const RUN_MS = 1000;
const TARGETS: Readonly<Record<string, number>> = { "a memory origin": 0.4 };

export async function smallObjects(dir: string, { runs }: Settings): Promise<Figure[]> {
  const body = Buffer.concat([...logChunks(BYTES)], BYTES);
  await writeFile(join(dir, "small.log"), body);
  await seed(dir, join(dir, "small.log"), ["small.log"]);
  const figures: Figure[] = [];
  for (const [name, startOrigin] of Object.entries(ORIGINS)) {
    await using origin = await startOrigin(dir);
    await using proxy = await startProxy(dir, origin);
    await using gateway = await startGateway(dir, origin);
    const urls = { ours: await gatewayUrl(gateway, "small.log"), proxy: `${proxy.endpoint}/samples/small.log` };
    for (const url of Object.values(urls)) await requestsPerSecond(url, body, CONNECTIONS, WARM_UP_MS);
    const load = async (url: string): Promise<number> =>
      Math.round(await requestsPerSecond(url, body, CONNECTIONS, RUN_MS));
    const rate = await interleave(runs, {
      ours: () => load(urls.ours),
      proxy: () => load(urls.proxy),
      direct: () => load(`${origin.endpoint}/samples/small.log`),
    });
    const detail = `${rate.ours} and ${rate.proxy} a second; direct: ${rate.direct}`;
    const label = `4 KiB GETs through the gateway, over a bare proxy to ${name}`;
    figures.push(atLeast(TARGETS[name] ?? 0.5, label, rate.ours / rate.proxy, detail));
  }
  return figures;
}
