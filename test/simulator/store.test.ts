import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "libsql";
import { expect, test } from "vitest";
import { scratchDir, start } from "./harness.ts";

test("a cut upload leaves the old object, and a reader outlives an overwrite", async () => {
  const { put, get, open, blobs } = await start();
  await put("k", Buffer.alloc(24 << 20, "a"));
  const socket = open();
  socket.write("PUT /data/k HTTP/1.1\r\nhost: x\r\ncontent-length: 9\r\n\r\nhalf");
  await expect.poll(blobs).toHaveLength(2);
  socket.destroy();
  await expect.poll(blobs).toHaveLength(1);
  const reading = await get("k");
  await put("k", "new");
  expect((await reading.Body?.transformToByteArray())?.length).toBe(24 << 20);
  await expect.poll(blobs).toHaveLength(1);
});

test("a restart follows the seed folder but keeps the user's changes", async () => {
  const seedDir = scratchDir();
  mkdirSync(join(seedDir, "data/a"), { recursive: true });
  const seed = (key: string, text: string) => writeFileSync(join(seedDir, "data", key), text);
  for (const key of ["a/same.csv", "edited", "replaced", "deleted"]) seed(key, "1");
  const first = await start({ seedDir });
  expect((await first.get("a/same.csv")).ContentType).toBe("text/csv");
  await first.put("replaced", "mine");
  await first.raw("DELETE /data/deleted");
  await first.close();
  const before = first.blobs();
  seed("edited", "2");
  const { text, get, close, blobs } = await start({ seedDir, dataDir: first.dataDir });
  expect([await text("edited"), await text("replaced")]).toEqual(["2", "mine"]);
  await expect(get("deleted")).rejects.toMatchObject({ name: "NoSuchKey" });
  await close();
  expect(blobs().filter((name) => before.includes(name))).toHaveLength(2);
});

test("a start that cannot work says why", async () => {
  const { endpoint, dataDir } = await start();
  await expect(start({ dataDir })).rejects.toThrow("Another simulator");
  await expect(start({ port: Number(new URL(endpoint).port) })).rejects.toThrow("already in use");
  await expect(start({ host: "0.0.0.0" })).rejects.toThrow("no users");
  const newer = scratchDir();
  new Sqlite(join(newer, "metadata.db")).exec("PRAGMA user_version = 99");
  await expect(start({ dataDir: newer })).rejects.toThrow("format 99");
});

test("an access point's bucket exists from the start, and no bucket takes its name", async () => {
  const accessPoint = {
    name: "logs",
    bucket: "raw",
    payload: "",
    actions: [],
    allowedFeatures: [],
    memoryMiB: 128,
    timeoutSeconds: 5,
    environment: {},
    code: { buildError: "unused" },
  };
  const { raw } = await start({ accessPoints: [accessPoint] });
  expect(await raw("HEAD /raw")).toMatch(/^HTTP\/1.1 200/);
  expect(await raw("PUT /logs")).toContain("BucketAlreadyExists");
  await expect(start({ accessPoints: [{ ...accessPoint, bucket: "logs" }] })).rejects.toThrow("both a bucket and");
});
