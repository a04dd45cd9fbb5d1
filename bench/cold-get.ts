import { stat } from "node:fs/promises";
import { download, downloadMs, verifyDownload } from "./support/clients.ts";
import { commandMs } from "./support/commands.ts";
import { atLeast, type Figure, interleave, type Settings, speed } from "./support/figure.ts";
import { gzippedLogs, plainLogs, seed } from "./support/fixtures.ts";
import { fileSha256 } from "./support/hash.ts";
import { gatewayUrl, startGateway, startSimulator } from "./support/hosts.ts";

const WARM_UP = "warm-up.log.gz";

/** A key that has not been read is cold, even if another has the same bytes. */
function coldKey(run: number): string {
  return `${run}.log.gz`;
}

async function prepare(dir: string, { size, runs }: Settings): Promise<{ gz: string; bytes: number; hash: string }> {
  const [gz, plain] = [await gzippedLogs(size), await plainLogs(size)];
  await seed(dir, gz, [WARM_UP, ...Array.from({ length: runs }, (_, run) => coldKey(run))]);
  return { gz, bytes: (await stat(plain)).size, hash: await fileSha256(plain) };
}

export async function coldGet(dir: string, settings: Settings): Promise<Figure[]> {
  const { gz, bytes, hash } = await prepare(dir, settings);
  await using simulator = await startSimulator(dir);
  await using gateway = await startGateway(dir, simulator);
  await verifyDownload(await gatewayUrl(gateway, WARM_UP), hash);
  await verifyDownload(`${simulator.endpoint}/decompress/${WARM_UP}`, hash);
  const ms = await interleave(settings.runs, {
    gateway: async (run) => downloadMs(await gatewayUrl(gateway, coldKey(run)), bytes),
    gzip: () => commandMs(["gzip", "-dc", gz]),
    simulator: (run) => downloadMs(`${simulator.endpoint}/decompress/${coldKey(run)}`, bytes),
  });
  const figure = (host: "gateway" | "simulator", target: number): Figure => {
    const detail = `${speed(bytes, ms[host])} and ${speed(bytes, ms.gzip)}`;
    return atLeast(target, `A cold gzip GET through the ${host}, over \`gzip -dc\``, ms.gzip / ms[host], detail);
  };
  return [figure("gateway", 1.2), figure("simulator", 0.7)];
}

export async function firstByte(dir: string, settings: Settings): Promise<Figure[]> {
  const { hash } = await prepare(dir, settings);
  await using simulator = await startSimulator(dir);
  for (const name of ["decompress", "buffering"])
    await verifyDownload(`${simulator.endpoint}/${name}/${WARM_UP}`, hash);
  const wait = async (name: string, run: number): Promise<number> =>
    (await download(`${simulator.endpoint}/${name}/${coldKey(run)}`)).firstByteMs;
  const ms = await interleave(settings.runs, {
    ours: (run) => wait("decompress", run),
    theirs: (run) => wait("buffering", run),
  });
  const ratio = ms.theirs / ms.ours;
  return [
    {
      name: "First byte of a cold GET, over the buffering handler's",
      measured: `1/${ratio.toFixed(1)} (${Math.round(ms.ours)} ms and ${Math.round(ms.theirs)} ms)`,
      target: "at most 1/30",
      score: ratio / 30,
    },
  ];
}
