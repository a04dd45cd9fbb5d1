import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { type Figure, interleave, type Settings } from "./support/figure.ts";
import { seed } from "./support/fixtures.ts";
import { gatewayUrl, startGateway, startMemoryOrigin } from "./support/hosts.ts";

const TARGET = 1.3;
const WARM_UPS = 3;
/** One resize is too short to time well. */
const RESIZES_PER_RUN = 5;

export async function image(dir: string, { runs }: Settings): Promise<Figure[]> {
  const file = join(dir, "photo.jpg");
  const noise = { type: "gaussian", mean: 128, sigma: 40 } as const;
  const small = await sharp({ create: { width: 1000, height: 750, channels: 3, background: "gray", noise } })
    .png()
    .toBuffer();
  await sharp(small).resize(4000, 3000).jpeg({ quality: 80 }).toFile(file);
  await seed(dir, file, ["photo.jpg"]);
  const source = 'import { image } from "s3-refract/image"; export default image({ width: 800, quality: 80 });';
  await writeFile(join(dir, "resize.ts"), source);
  await using origin = await startMemoryOrigin(dir);
  const config = { accessPoints: { decompress: { bucket: "samples", function: "resize.ts" } } };
  await using gateway = await startGateway(dir, origin, { config });

  const photo = await readFile(file);
  let reads = 0;
  async function timed(resize: () => Promise<Uint8Array>): Promise<number> {
    const started = performance.now();
    const output = await resize();
    const ms = performance.now() - started;
    if ((await sharp(output).metadata()).height !== 600) throw new Error("The picture has the wrong size.");
    return ms;
  }
  const ways = {
    async ours(): Promise<number> {
      // The memory origin looks only at a key's last segment, so each of these is cold.
      const url = await gatewayUrl(gateway, `${reads++}/photo.jpg`);
      return timed(async () => new Uint8Array(await (await fetch(url)).arrayBuffer()));
    },
    bare: (): Promise<number> => timed(() => sharp(photo).resize(800).jpeg({ quality: 80 }).toBuffer()),
  };
  await interleave(WARM_UPS, ways);
  const ms = await interleave(runs * RESIZES_PER_RUN, ways);
  const ratio = ms.ours / ms.bare;
  return [
    {
      name: "Time of a cold 12-megapixel resize through the gateway, over bare sharp",
      measured: `${ratio.toFixed(2)} (${Math.round(ms.ours)} and ${Math.round(ms.bare)} ms)`,
      target: `at most ${TARGET}`,
      score: TARGET / ratio,
    },
  ];
}
