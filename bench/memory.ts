import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { Figure } from "./support/figure.ts";
import { MiB, writeGzippedLogs } from "./support/logs.ts";
import { download, startServer } from "./support/servers.ts";

const SIZE = 1024 * MiB;

export async function memory(dir: string): Promise<Figure[]> {
  await mkdir(join(dir, "seed/samples"), { recursive: true });
  await writeGzippedLogs(join(dir, "seed/samples/app.log.gz"), SIZE);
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
