import { stat } from "node:fs/promises";
import { baseline, type Command, commandMs, USAGE_PROBE, verifyCommand } from "./support/commands.ts";
import { atLeast, type Benchmark, interleave, speed } from "./support/figure.ts";
import { deflatedLogs, gzippedLogs, logsPackedBy, plainLogs, snappyLogs } from "./support/fixtures.ts";
import { fileSha256 } from "./support/hash.ts";
import { COMMAND } from "./support/servers.ts";

interface Codec {
  label: string;
  fixture(size: number): Promise<string>;
  rival: Command;
  rivalLabel?: string;
  /** Default: the same file. */
  rivalFixture?(size: number): Promise<string>;
  target: number;
  maxRuns?: number;
}

export const CODECS: Readonly<Record<string, Benchmark>> = {
  gzip: codec({ label: "gzip", fixture: gzippedLogs, rival: ["gzip", "-dc"], target: 1.2 }),
  zlib: codec({ label: "zlib", fixture: deflatedLogs, rival: ["gzip", "-dc"], rivalFixture: gzippedLogs, target: 1.2 }),
  zip: codec({
    label: "ZIP",
    fixture: (size) => logsPackedBy(["zip", "-qj", "-"], "zip", size),
    rival: ["unzip", "-p"],
    target: 1.2,
  }),
  zstd: codec({
    label: "zstd",
    fixture: (size) => logsPackedBy(["zstd", "-c"], "zst", size),
    rival: ["zstd", "-dc"],
    target: 0.6,
  }),
  bzip2: codec({
    label: "bzip2",
    fixture: (size) => logsPackedBy(["bzip2", "-c"], "bz2", size),
    rival: ["bzip2", "-dc"],
    target: 0.8,
    maxRuns: 3,
  }),
  snappy: codec({
    label: "Framed snappy",
    fixture: snappyLogs,
    rival: [process.execPath, baseline("snappyjs")],
    rivalLabel: "snappyjs",
    target: 1.5,
  }),
};

function codec({ label, fixture, rival, rivalLabel, rivalFixture = fixture, target, maxRuns }: Codec): Benchmark {
  return async (_dir, { size, runs }) => {
    const plain = await plainLogs(size);
    const [expected, { size: bytes }] = [await fileSha256(plain), await stat(plain)];
    const args = [COMMAND, "run", "decompress", await fixture(size)];
    const theirs: Command = [...rival, await rivalFixture(size)];
    const [usage] = await Promise.all([
      verifyCommand([process.execPath, "--import", USAGE_PROBE, ...args], expected),
      verifyCommand(theirs, expected),
    ]);
    const peakMiB = Math.round(Number(/^USED \d+ (\d+)$/m.exec(usage)?.[1]) / 1024);
    const ms = await interleave(Math.min(runs, maxRuns ?? runs), {
      ours: () => commandMs([process.execPath, ...args]),
      theirs: () => commandMs(theirs),
    });
    const name = `${label} through \`refract run\`, over \`${rivalLabel ?? rival.join(" ")}\``;
    const detail = `${speed(bytes, ms.ours)} and ${speed(bytes, ms.theirs)}; peak ${peakMiB} MiB`;
    return [atLeast(target, name, ms.theirs / ms.ours, detail)];
  };
}
