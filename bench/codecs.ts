import { existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { baseline, type Command, commandMs, USAGE_PROBE, verifyCommand } from "./support/commands.ts";
import { atLeast, type Benchmark, type Figure, interleave, speed } from "./support/figure.ts";
import { deflatedLogs, gzippedLogs, logsPackedBy, plainLogs, snappyLogs } from "./support/fixtures.ts";
import { fileSha256 } from "./support/hash.ts";
import { COMMAND } from "./support/servers.ts";

/** Where .ci/install-tools puts them. A program that is not there is looked for on the PATH. */
const PEERS = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "refract-ci/peers/bin");
/** The time for logs of this size counts as a program's start-up. */
const START_UP_BYTES = 1024;

type Fixture = (size: number) => Promise<string>;

interface Rival {
  command: Command;
  target: number;
  label?: string;
  /** Default: the same file. */
  fixture?: Fixture;
  /** Default: both programs' start-up is left out. */
  withStartUp?: boolean;
}

interface Codec {
  label: string;
  fixture: Fixture;
  rivals: readonly Rival[];
  maxRuns?: number;
}

const GZIP: Rival = { command: ["gzip", "-dc"], fixture: gzippedLogs, target: 1.2, withStartUp: true };

export const CODECS: Readonly<Record<string, Benchmark>> = {
  gzip: codec({
    label: "gzip",
    fixture: gzippedLogs,
    rivals: [
      GZIP,
      { command: ["igzip", "-dc"], target: 0.75 },
      { command: ["pigz", "-dc"], target: 1 },
      { command: ["rapidgzip", "-dc", "--verify"], target: 1 },
    ],
  }),
  zlib: codec({ label: "zlib", fixture: deflatedLogs, rivals: [GZIP] }),
  zip: codec({
    label: "ZIP",
    fixture: (size) => logsPackedBy(["zip", "-qj", "-"], "zip", size),
    rivals: [{ command: ["unzip", "-p"], target: 1.2, withStartUp: true }],
  }),
  zstd: codec({
    label: "zstd",
    fixture: (size) => logsPackedBy(["zstd", "-c"], "zst", size),
    rivals: [{ command: ["zstd", "-dc"], target: 0.6 }],
  }),
  bzip2: codec({
    label: "bzip2",
    fixture: (size) => logsPackedBy(["bzip2", "-c"], "bz2", size),
    rivals: [
      { command: ["bzip2", "-dc"], target: 0.8, withStartUp: true },
      { command: ["lbzip2", "-dc"], target: 0.7 },
    ],
    maxRuns: 3,
  }),
  xz: codec({
    label: "xz",
    fixture: (size) => logsPackedBy(["xz", "-T2", "-c"], "xz", size),
    rivals: [{ command: ["xz", "-T1", "-dc"], target: 0.5 }],
    maxRuns: 3,
  }),
  snappy: codec({
    label: "Framed snappy",
    fixture: snappyLogs,
    rivals: [{ command: [process.execPath, baseline("snappyjs")], label: "snappyjs", target: 1.5, withStartUp: true }],
  }),
};

function codec({ label, fixture, rivals, maxRuns = Number.POSITIVE_INFINITY }: Codec): Benchmark {
  return async (_dir, { size, runs }) => {
    const plain = await plainLogs(size);
    const [expected, { size: bytes }] = [await fileSha256(plain), await stat(plain)];
    const run = [COMMAND, "run", "decompress"];
    const probed: Command = [process.execPath, "--import", USAGE_PROBE, ...run, await fixture(size)];
    const usage = await verifyCommand(probed, expected);
    const peakMiB = Math.round(Number(/^USED \d+ (\d+)$/m.exec(usage)?.[1]) / 1024);
    const figures: Figure[] = [];
    for (const rival of rivals) {
      const { command, fixture: rivalFixture = fixture, withStartUp = false } = rival;
      await verifyCommand([...installed(command), await rivalFixture(size)], expected);
      const ms = await interleave(Math.min(runs, maxRuns), {
        ours: await timer([process.execPath, ...run], fixture, size, withStartUp),
        theirs: await timer(installed(command), rivalFixture, size, withStartUp),
      });
      const name = `${label} through \`refract run\`, over \`${rival.label ?? command.join(" ")}\``;
      const detail = `${speed(bytes, ms.ours)} and ${speed(bytes, ms.theirs)}; peak ${peakMiB} MiB`;
      figures.push(atLeast(rival.target, withStartUp ? name : `${name}, less start-up`, ms.theirs / ms.ours, detail));
    }
    return figures;
  };
}

function installed([program, ...args]: Command): Command {
  return [existsSync(join(PEERS, program)) ? join(PEERS, program) : program, ...args];
}

async function timer(
  command: Command,
  fixture: Fixture,
  size: number,
  withStartUp: boolean,
): Promise<() => Promise<number>> {
  const whole: Command = [...command, await fixture(size)];
  if (withStartUp) return () => commandMs(whole);
  const startUp: Command = [...command, await fixture(START_UP_BYTES)];
  return async () => (await commandMs(whole)) - (await commandMs(startUp));
}
