import { join } from "node:path";
import { startSimulator } from "../lib/simulator/simulator.ts";
import { openStore } from "../lib/simulator/store/store.ts";
import { type Figure, median } from "./support/figure.ts";

const SIZES = [1000, 100_000] as const;
const FOLDERS = 100;
const ROUNDS = 41;

/** Each is a page of 100 entries or prefixes, at either size. */
const PAGES: Readonly<Record<string, string>> = {
  ListObjectsV2: "plain?list-type=2&start-after=050",
  "ListObjectsV2 with a delimiter": "plain?list-type=2&delimiter=/",
  "ListObjectsV2 among delete markers": "deleted?list-type=2",
  ListObjectVersions: "plain?versions&key-marker=050",
  "ListObjectVersions with a delimiter": "plain?versions&delimiter=/",
  "ListObjectVersions among delete markers": "deleted?versions&key-marker=050",
};

export async function listing(dir: string): Promise<Figure[]> {
  await using small = await filledSimulator(join(dir, "small"), SIZES[0]);
  await using large = await filledSimulator(join(dir, "large"), SIZES[1]);
  const figures: Figure[] = [];
  for (const [name, target] of Object.entries(PAGES)) {
    const [few, many]: [number[], number[]] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      few.push(await pageMs(small.endpoint, target));
      many.push(await pageMs(large.endpoint, target));
    }
    const ratio = median(many) / median(few);
    figures.push({
      name: `${name}, 100,000 keys over 1,000`,
      measured: `${ratio.toFixed(2)} times (${median(many).toFixed(1)} ms, ${median(few).toFixed(1)} ms)`,
      target: "under 1.5",
      score: 1.5 / ratio,
    });
  }
  return figures;
}

async function filledSimulator(dataDir: string, keys: number): Promise<{ endpoint: string } & AsyncDisposable> {
  const store = await openStore(dataDir);
  for (const name of ["plain", "deleted"]) store.buckets.create(name, { versioning: "Enabled" });
  const [plain, deleted] = [store.buckets.require("plain"), store.buckets.require("deleted")];
  store.transaction(() => {
    for (let index = 0; index < keys; index++) {
      const key = `${String(index % FOLDERS).padStart(3, "0")}/${index}`;
      const object = { key, size: 0, etag: '"0"', modified: 0, headers: {}, segments: [] };
      store.objects.put(plain, object);
      store.objects.put(deleted, { ...object, deleteMarker: index >= FOLDERS });
    }
  });
  await store.close();
  const { endpoint, close } = await startSimulator({ port: 0, dataDir });
  return { endpoint, [Symbol.asyncDispose]: close };
}

async function pageMs(endpoint: string, target: string): Promise<number> {
  const started = performance.now();
  const xml = await (await fetch(`${endpoint}/${target}&max-keys=${FOLDERS}`)).text();
  const ms = performance.now() - started;
  const count = xml.match(/<(Key|CommonPrefixes)>/g)?.length;
  if (count !== FOLDERS) throw new Error(`${target} listed ${count} entries.`);
  return ms;
}
