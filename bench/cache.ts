import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { join } from "node:path";
import { aws, download } from "./support/clients.ts";
import { type Figure, median } from "./support/figure.ts";
import { gzippedLogs, seed } from "./support/fixtures.ts";
import { sha256 } from "./support/hash.ts";
import { logChunks, MiB } from "./support/logs.ts";
import { startServer } from "./support/servers.ts";

const SIZE = 256 * MiB;
const COLD_GETS = 5;
const RANGES_PER_GET = 41;
/** Keeps the run short if the cache fails and each range costs a whole pass. */
const RANGES_BUDGET_MS = 3000;
const TRAFFIC_PROBE = new URL("support/traffic-probe.js", import.meta.url).href;

export async function cache(dir: string): Promise<Figure[]> {
  const source = await gzippedLogs(SIZE);
  return [await sourceReads(join(dir, "cp"), source), await warmRange(join(dir, "range"), source)];
}

async function sourceReads(dir: string, source: string): Promise<Figure> {
  await seed(dir, source, ["app.log.gz"]);
  await using dev = await startServer(dir, ["dev", "--seed", "seed"], ["--import", TRAFFIC_PROBE]);
  const copy = join(dir, "app.log");
  await aws(dev.endpoint, ["s3", "cp", "--only-show-errors", "s3://decompress/app.log.gz", copy]);
  const gets = [...(await dev.stop()).matchAll(/^SENT (\S+) (\d+)$/gm)];
  if ((await sha256(createReadStream(copy))) !== (await sha256(logChunks(SIZE)))) throw new Error("The copy differs.");

  const byFunction = gets.filter(([, path]) => !path?.startsWith("/decompress/"));
  const ratio = byFunction.reduce((sum, [, , bytes]) => sum + Number(bytes), 0) / (await stat(source)).size;
  if (ratio < 1) throw new Error("The probe missed a read of the source.");
  return {
    name: "Source bytes sent for a cold `aws s3 cp`, 256 MiB of gzipped logs",
    measured: `${ratio.toFixed(3)} times the source, for ${gets.length - byFunction.length} ranges`,
    target: "once (under 1.01, with headers)",
    score: 1.01 / ratio,
  };
}

async function warmRange(dir: string, source: string): Promise<Figure> {
  const keys = Array.from({ length: 1 + COLD_GETS }, (_, index) => `${index}.log.gz`);
  await seed(dir, source, keys);
  await using dev = await startServer(dir, ["dev", "--seed", "seed"]);
  const [first, ...urls] = keys.map((key) => `${dev.endpoint}/decompress/${key}`);
  // Starting the function would lengthen a cold GET, and flatter the ratio.
  await download(first as string);

  const colds: number[] = [];
  const ranges: number[] = [];
  for (const url of urls) {
    const whole = await download(url);
    if (whole.bytes < SIZE) throw new Error(`Only ${whole.bytes} bytes came back.`);
    colds.push(whole.ms);
    const stopAt = performance.now() + RANGES_BUDGET_MS;
    for (let count = 0; count < RANGES_PER_GET && performance.now() < stopAt; count++) {
      const range = await download(url, { range: "bytes=-1024" });
      if (range.bytes !== 1024 || !range.tail.equals(whole.tail)) throw new Error("The range is not the last KiB.");
      ranges.push(range.ms);
    }
  }
  const percent = (100 * median(ranges)) / median(colds);
  return {
    name: "A warm 1 KiB range from the end, against a full cold GET of the same logs",
    measured: `${percent.toFixed(2)}% (${median(ranges).toFixed(1)} ms of ${Math.round(median(colds))} ms)`,
    target: "under 1%",
    score: 1 / percent,
  };
}
