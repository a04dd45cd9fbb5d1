// Decompresses, and misbehaves part of the way through while a file in FAULTS_DIR, named as the key, says so.
import { existsSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { decompress, pipe } from "s3-refract";
import { isSoak } from "./memory-probe.mjs";

const hoard = [];

const MOODS = {
  throw() {
    throw new Error("A planted failure.");
  },
  async stray() {
    void Promise.reject(new Error("A planted failure."));
    await sleep(50);
  },
  exit: () => process.exit(0),
  spin(ms) {
    for (const end = Date.now() + ms; Date.now() < end; );
  },
  async leak() {
    hoard.push(Buffer.alloc(300 * 2 ** 20, 1));
    await sleep(500);
  },
};

async function* moody(input) {
  const path = `${process.env.FAULTS_DIR}/${encodeURIComponent(input.key)}`;
  let order = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : undefined;
  let passed = 0;
  for await (const chunk of input.body()) {
    passed += chunk.length;
    if (order && passed > order.at) {
      await MOODS[order.mood](order.ms);
      order = undefined;
    }
    yield chunk;
  }
}

let requests = 0;

/** To show that the soak can fail. */
function plantLeak() {
  hoard.push(Buffer.alloc(2048));
  if (++requests % 100 > 0) return;
  writeFileSync(`${tmpdir()}/planted-${process.pid}-${requests}`, "");
  openSync(process.execPath, "r");
}

export const moodyStage = {
  name: "moody",
  decide: () => void (isSoak && process.env.SOAK_LEAK && plantLeak()),
  open: (input) => (input.key.endsWith(".log") ? input : { body: () => moody(input) }),
};

export default pipe(decompress(), moodyStage);
