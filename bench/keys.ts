// A warm listing of renamed keys, beside one of the same objects under their stored keys.
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { ListObjectsV2Command, S3Client } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { type Figure, interleave, type Settings } from "./support/figure.ts";
import { startSimulator } from "./support/hosts.ts";
import { startServer } from "./support/servers.ts";

const PAGE = 1000;
/** More than a page, so that the page has an end to look past. */
const OBJECTS = PAGE + 100;
const ROUNDS_PER_RUN = 15;
const WARM_UPS = 10;
/** The cache vouches for a listed object only once its date is this old. */
const SETTLE_MS = 3000;
const USER = { accessKeyId: "bench", secretAccessKey: "bench" };
const CONTENT = "id,city\n1,Oslo\n";

function nameOf(index: number): string {
  return `lake/2026-03-02/part-${String(index).padStart(5, "0")}.csv`;
}

async function listingMs(url: string, suffix: string): Promise<number> {
  const started = performance.now();
  const xml = await (await fetch(url)).text();
  const ms = performance.now() - started;
  const listed = [...xml.matchAll(/<Key>(.*?)<.*?<Size>(\d+)</g)].map(([, key, size]) => `${key} ${size}`);
  const expected = Array.from({ length: PAGE }, (_, index) => `${nameOf(index)}${suffix} ${CONTENT.length}`);
  return listed.join() === expected.join() ? ms : Number.NaN;
}

export async function keys(dir: string, { runs }: Settings): Promise<Figure[]> {
  await mkdir(join(dir, "seed/samples", nameOf(0), ".."), { recursive: true });
  for (let index = 0; index < OBJECTS; index++)
    await writeFile(join(dir, "seed/samples", `${nameOf(index)}.gz`), gzipSync(CONTENT));
  const stored = { bucket: "samples", function: "decompress" };
  const config = {
    accessPoints: { stored, renamed: { ...stored, keys: "output" } },
    users: { bench: { ...USER, allow: ["*"] } },
  };
  await writeFile(join(dir, "keys.config.ts"), `export default ${JSON.stringify(config)};\n`);
  await using origin = await startSimulator(dir);
  await using gateway = await startServer(dir, ["serve", "--config", "keys.config.ts", "--origin", origin.endpoint]);
  await sleep(SETTLE_MS);

  const s3 = new S3Client({ endpoint: gateway.endpoint, region: "us-east-1", credentials: USER, forcePathStyle: true });
  async function measurer(Bucket: string, suffix: string): Promise<() => Promise<number>> {
    const url = await getSignedUrl(s3, new ListObjectsV2Command({ Bucket }));
    // A cold page may be cut short.
    for (let round = 0; round < WARM_UPS; round++) await listingMs(url, suffix);
    return async () => {
      const ms = await listingMs(url, suffix);
      if (Number.isNaN(ms)) throw new Error(`${Bucket} did not list the expected keys and sizes.`);
      return ms;
    };
  }
  const ms = await interleave(runs * ROUNDS_PER_RUN, {
    stored: await measurer("stored", ".gz"),
    renamed: await measurer("renamed", ""),
  });
  const ratio = ms.renamed / ms.stored;
  return [
    {
      name: "A warm listing of 1,000 renamed keys, over one of unrenamed keys",
      measured: `${ratio.toFixed(2)} times (${ms.renamed.toFixed(1)} ms, ${ms.stored.toFixed(1)} ms)`,
      target: "at most 1.5",
      score: 1.5 / ratio,
    },
  ];
}
