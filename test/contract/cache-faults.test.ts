// A full, damaged or missing cache makes requests slower, never wrong.
import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { logBytes } from "../support/bytes.ts";
import { makeFolder } from "../support/project.ts";
import { bucketStorage, contentsOf, DAMAGES, folderStorage, type Storage } from "./damage.ts";
import { listObjects } from "./listing.ts";
import { startAccessPoints } from "./object-lambda-host.ts";
import { type Answer, begin, finish, put, send, succeed } from "./wire.ts";

const code = `
  import { defineTransform } from "s3-refract";
  export default defineTransform({
    name: "repeat",
    decide: ({ key }) => (key === "exit" ? process.exit(1) : null),
    open: (input) => ({
      async *body() {
        console.log("pass over " + input.key + ";");
        const source = await input.peek(input.size);
        for (let copy = 0; copy < Number(input.headers.metadata.copies); copy++)
          yield Buffer.concat([Buffer.from(String(copy)), source]);
      },
    }),
  });`;

/** In copies of 100 kB. A large output is more than sockets usually hold, so a paused GET is still under way. */
const [SMALL, MEDIUM, LARGE] = [6, 40, 240];

let host: Awaited<ReturnType<typeof startAccessPoints>>;
let root: string;
const storages: Record<string, Storage> = {};

beforeAll(async () => {
  root = makeFolder({ file: "" });
  const inFolder = (path: string) => ({ code, environment: { REFRACT_CACHE: join(root, path) } });
  host = await startAccessPoints({
    disk: inFolder("disk"),
    "small-disk": { ...inFolder("small"), cacheMaxMiB: 1 },
    "small-memory": { code, cache: "memory", cacheMaxMiB: 1 },
    // No folder can be made below a file, not even by root.
    unwritable: inFolder("file/cache"),
    bucket: { code, cache: "s3://outputs/cache" },
    "lost-bucket": { code, cache: "s3://lost" },
  });
  mkdirSync(join(root, "disk"), { recursive: true, mode: 0o700 });
  storages.disk = folderStorage(join(root, "disk"));
  storages.bucket = bucketStorage(host.bucket("outputs"));
  await succeed(host.bucket("lost"), { method: "DELETE" });
});
afterAll(async () => {
  await host?.stop();
  rmSync(root, { recursive: true, maxRetries: 5 });
});

let made = 0;
async function newObject(accessPoint: string, copies: number) {
  const [key, source] = [`${++made}.log`, logBytes(100_000, made)];
  await put(host.source, key, source, { "x-amz-meta-copies": String(copies) });
  const output = Buffer.concat(Array.from({ length: copies }, (_, copy) => [Buffer.from(`${copy}`), source]).flat());
  return { key, output, bucket: host.accessPoint(accessPoint) };
}

function expectBytes({ status, cut, body }: Answer, wanted: Buffer, wantedStatus = 200) {
  const seen = { status, cut, length: body.length, right: body.equals(wanted) };
  expect(seen).toEqual({ status: wantedStatus, cut: false, length: wanted.length, right: true });
}

async function expectWhole({ bucket, key, output }) {
  expectBytes(await send(bucket, { key }), output);
}

async function expectEveryAnswer(object) {
  const { bucket, key, output } = object;
  const start = Math.floor(output.length * 0.85);
  expectBytes(await send(bucket, { key, headers: { range: `bytes=${start}-` } }), output.subarray(start), 206);
  const { headers } = await succeed(bucket, { method: "HEAD", key });
  expect(headers["content-length"]).toBe(String(output.length));
  expect(await listObjects(bucket, key)).toMatchObject([{ size: output.length, etag: headers.etag }]);
  await expectWhole(object);
}

/** A second pass of the transform shows that a damaged entry was read, and not merely bypassed. */
function expectDamageMet({ key }) {
  const passes = () => host.output().split(`pass over ${key};`).length - 1;
  return expect.poll(passes, { timeout: 10_000 }).toBeGreaterThan(1);
}

describe.each(["disk", "bucket"])("a cache in a %s", (name) => {
  /** Leaves the cache with these outputs and no others. */
  async function fill(...objects) {
    await DAMAGES.deleted(storages[name]);
    for (const object of objects) await expectWhole(object);
    // Storing goes on after the last byte is sent. It has ended when the outputs are there and no name changes.
    let namesBefore: string[] = [];
    async function isStored() {
      const entries = await contentsOf(storages[name]);
      const names = entries.map((entry) => entry.name).sort();
      const isQuiet = String(names) === String(namesBefore);
      namesBefore = names;
      const holds = ({ output }) => entries.some(({ content }) => content.subarray(0, output.length).equals(output));
      return isQuiet && objects.every(holds);
    }
    await vi.waitUntil(isStored, { timeout: 10_000, interval: 100 });
  }

  describe.each(Object.keys(DAMAGES))("that is %s", (damage) => {
    // A new process remembers no records, so it meets the damaged ones.
    test.each(["the same", "a new"])("between requests gives the right answers in %s process", async (which) => {
      const objects = [await newObject(name, SMALL), await newObject(name, SMALL)];
      await fill(...objects);
      if (which === "a new") await send(host.accessPoint(name), { method: "HEAD", key: "exit" });
      await DAMAGES[damage](storages[name]);
      await expectEveryAnswer(objects[0]);
      await expectWhole(objects[1]);
      for (const object of objects) await expectDamageMet(object);
    });

    // An object that is being read from a bucket does not change.
    if (name !== "disk") return;

    test("during a warm download gives the right bytes", async () => {
      const object = await newObject(name, LARGE);
      await fill(object, ...(damage === "swapped" ? [await newObject(name, LARGE)] : []));
      const download = await begin(object.bucket, { key: object.key });
      await DAMAGES[damage](storages[name]);
      expectBytes(await finish(download), object.output);
    });

    if (damage === "swapped") return;

    test("while it is being filled gives the right bytes", async () => {
      const object = await newObject(name, LARGE);
      await DAMAGES.deleted(storages[name]);
      const download = await begin(object.bucket, { key: object.key });
      const largest = async () => (await contentsOf(storages[name])).at(-1)?.content.length;
      await expect.poll(largest, { timeout: 10_000 }).toBeGreaterThan(500_000);
      await DAMAGES[damage](storages[name]);
      expectBytes(await finish(download), object.output);
      await expectWhole(object);
    });
  });
});

test.each(["small-disk", "small-memory", "unwritable", "lost-bucket"])(
  "the cache %s, which cannot hold the output, gives the right answers",
  async (name) => {
    const object = await newObject(name, MEDIUM);
    await expectWhole(object);
    await expectEveryAnswer(object);
  },
);

test("a cache that is too small for all outputs stays within its bound", async () => {
  const objects = await Promise.all(Array.from({ length: 8 }, () => newObject("small-disk", 2)));
  for (const object of [...objects, ...objects]) await expectWhole(object);
  const held = async () =>
    (await contentsOf(folderStorage(join(root, "small")))).reduce((sum, { content }) => sum + content.length, 0);
  await expect.poll(held, { timeout: 10_000 }).toBeLessThanOrEqual(2 ** 20);
  expect(await held()).toBeGreaterThan(200_000);
});

test("a cache folder that turns into a file gives the right answers", async () => {
  const object = await newObject("disk", SMALL);
  await expectWhole(object);
  renameSync(join(root, "disk"), join(root, "moved"));
  writeFileSync(join(root, "disk"), "");
  await expectEveryAnswer(object);
});
