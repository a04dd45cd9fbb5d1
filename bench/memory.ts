import { download } from "./support/clients.ts";
import type { Figure } from "./support/figure.ts";
import { gzippedLogs, seed } from "./support/fixtures.ts";
import { MiB } from "./support/logs.ts";
import { startServer } from "./support/servers.ts";

const SIZE = 1024 * MiB;

export async function memory(dir: string): Promise<Figure[]> {
  await seed(dir, await gzippedLogs(SIZE), ["app.log.gz"]);
  await using dev = await startServer(dir, ["dev", "--seed", "seed"]);
  const { bytes } = await download(`${dev.endpoint}/decompress/app.log.gz`);
  if (bytes < SIZE) throw new Error(`Only ${bytes} bytes came back.`);
  const peak = Number((await dev.waitFor(/Max Memory Used: (\d+)/))[1]);
  return [
    {
      name: "Peak memory of the function, 1 GiB of gzipped logs",
      measured: `${peak} MiB`,
      target: "under 150 MiB",
      met: peak < 150,
    },
  ];
}
