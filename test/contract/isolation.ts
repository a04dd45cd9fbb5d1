// What a warm cache must never do: serve one caller's output to another, or an old object as the new one.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { logBytes, sha256 } from "../support/bytes.ts";
import { makeFolder } from "../support/project.ts";
import type { CacheKind, Host, RunningHost } from "./host.ts";
import { listObjects } from "./listing.ts";
import { crc32Base64 } from "./twins.ts";
import { begin, type Call, finish, put, send, succeed } from "./wire.ts";

const SIGNATURES = { ana: "for ana\n", ben: "for ben, and nobody else\n" };
const CALLERS = ["ana", "ben"] as const;

/** Signs the source for its caller. A file in `switches` refuses ben, and another pauses between two source reads. */
const signing = (switches: string) => `
  import { existsSync } from "node:fs";
  import { setTimeout } from "node:timers/promises";
  import { defineTransform, S3Error } from "s3-refract";
  const isOn = (name) => existsSync(${JSON.stringify(switches)} + "/" + name);
  export default defineTransform({
    name: "sign",
    decide({ caller }) {
      if (caller.name === "ben" && isOn("refuse-ben")) throw new S3Error("AccessDenied", "Not for ben.");
      return caller.name;
    },
    open: (input, { variant }) => ({
      async *body() {
        yield Buffer.from(${JSON.stringify(SIGNATURES)}[variant]);
        yield Buffer.from(input.headers.metadata.note ?? "");
        if (!input.key.startsWith("halves/")) return yield* input.body();
        yield* input.range(0, input.size / 2);
        while (isOn("pause")) await setTimeout(10);
        yield* input.range(input.size / 2, input.size);
      },
    }),
    headers: (headers, { variant }) => ({ ...headers, metadata: { ...headers.metadata, reader: variant } }),
  });`;

const signed = (caller: keyof typeof SIGNATURES, source: Buffer) =>
  Buffer.concat([Buffer.from(SIGNATURES[caller]), source]);

/** One call for each kind of answer that a warm cache could give without the source: 200, 206, 304, 412 and 416. */
export function probes(key: string, etag: string): Call[] {
  const headers = [
    {},
    { range: "bytes=0-9" },
    { "if-none-match": etag },
    { "if-match": '"other"' },
    { range: "bytes=999999999-" },
  ];
  return ["GET", "HEAD"].flatMap((method) => headers.map((each) => ({ method, key, headers: each })));
}

export function describeIsolation(host: Host) {
  const caches = host.caches.filter((cache) => cache !== "none");
  describe.each(caches)(`isolation on ${host.name} with the cache "%s"`, (cache: CacheKind) => {
    let running: RunningHost;
    let switches: string;
    beforeAll(async () => {
      switches = makeFolder();
      running = await host.start({ functions: { sign: signing(switches) }, cache });
    });
    afterAll(async () => {
      await running?.stop();
      rmSync(switches, { recursive: true });
    });

    const as = (caller) => running.accessPoint("sign", caller);

    function switchOn(name: string) {
      const switchOff = () => rmSync(join(switches, name), { force: true });
      writeFileSync(join(switches, name), "");
      onTestFinished(switchOff);
      return switchOff;
    }

    /** Stores a source, reads it as ben, and gives the ETag that he saw. */
    async function warm(key: string, source: Buffer, headers = {}) {
      await put(running.source, key, source, headers);
      return (await succeed(as("ben"), { key })).headers.etag;
    }

    async function expectRefused(caller: string, key: string, etag: string, status: number) {
      for (const call of probes(key, etag)) {
        const answer = await send(as(caller), call);
        const { etag: told, "content-range": range } = answer.headers;
        expect({ status: answer.status, told, range }, JSON.stringify(call)).toEqual({ status });
        expect(answer.body.toString()).not.toMatch(/for ben,|"line"/);
      }
    }

    test("two callers each see only their own bytes, size and ETag", async () => {
      const [key, source] = ["both.log", logBytes(300_000)];
      await put(running.source, key, source);
      const [ana, ben] = await Promise.all(CALLERS.map((caller) => succeed(as(caller), { key })));
      expect([sha256(ana.body), sha256(ben.body)]).toEqual(CALLERS.map((caller) => sha256(signed(caller, source))));
      const etags = { ana: ana.headers.etag, ben: ben.headers.etag };
      expect(etags.ana).not.toBe(etags.ben);

      for (const caller of [...CALLERS, ...CALLERS]) {
        const output = signed(caller, source);
        const [etag, theirs] = caller === "ana" ? [etags.ana, etags.ben] : [etags.ben, etags.ana];
        const own = { etag, "x-amz-meta-reader": caller };
        const get = (headers) => send(as(caller), { key, headers });

        const head = await succeed(as(caller), { method: "HEAD", key });
        expect(head.headers).toMatchObject({ ...own, "content-length": String(output.length) });
        expect(await get({ range: "bytes=0-29" })).toMatchObject({
          headers: { ...own, "content-range": `bytes 0-29/${output.length}` },
          body: output.subarray(0, 30),
        });
        const whole = await get({ "if-none-match": theirs, "x-amz-checksum-mode": "ENABLED" });
        expect({ ...whole, body: sha256(whole.body) }).toMatchObject({
          status: 200,
          headers: own,
          body: sha256(output),
        });
        expect([undefined, crc32Base64(output)]).toContain(whole.headers["x-amz-checksum-crc32"]);
        expect((await get({ "if-match": theirs })).status).toBe(412);
        expect((await get({ "if-none-match": etag })).status).toBe(304);
        // Past the end of ana's output, and within ben's.
        const past = await get({ range: `bytes=${signed("ana", source).length}-` });
        expect(past.status).toBe(caller === "ana" ? 416 : 206);
        for (const version of host.lists ? ([1, 2] as const) : [])
          expect(await listObjects(as(caller), key, version)).toMatchObject([{ size: output.length, etag }]);
      }
    });

    test("a caller without the right gets nothing", async () => {
      await expectRefused("eve", "private.log", await warm("private.log", logBytes(1000)), 403);
    });

    test("a refusal by decide takes effect at once", async () => {
      const [key, source] = ["revoked.log", logBytes(1000)];
      const etag = await warm(key, source);
      const allowAgain = switchOn("refuse-ben");
      await expectRefused("ben", key, etag, 403);
      for (const listed of host.lists ? await listObjects(as("ben"), key) : []) {
        expect(listed.etag).not.toBe(etag);
        expect(listed.size).not.toBe(signed("ben", source).length);
      }
      allowAgain();
      expect((await succeed(as("ben"), { key })).body).toEqual(signed("ben", source));
    });

    test("a deleted source is gone", async () => {
      const key = "deleted.log";
      const etag = await warm(key, logBytes(1000));
      await succeed(running.source, { method: "DELETE", key });
      await expectRefused("ben", key, etag, 404);
      expect((await send(as("ben"), { key })).code).toBe("NoSuchKey");
      if (host.lists) expect(await listObjects(as("ben"), key)).toEqual([]);
    });

    // Rewrites follow each other within a second, so mostly not even the source's date tells them apart.
    test.each(["GET", "HEAD", ...(host.lists ? ["List"] : [])])(
      "a source with the same bytes and new headers is a new object, to a %s first",
      async (first) => {
        const [key, source] = [`headers/${first}.log`, logBytes(1000)];
        for (const note of ["a", "bb", "ccc"]) {
          await put(running.source, key, source, { "x-amz-meta-note": note, "content-type": `text/${note}` });
          const output = signed("ben", Buffer.concat([Buffer.from(note), source]));
          const headers = { "x-amz-meta-note": note, "content-type": `text/${note}` };
          if (first === "List") expect(await listObjects(as("ben"), key)).toMatchObject([{ size: output.length }]);
          if (first === "HEAD") {
            const head = await succeed(as("ben"), { method: "HEAD", key });
            expect(head.headers).toMatchObject({ ...headers, "content-length": String(output.length) });
          }
          expect(await succeed(as("ben"), { key })).toMatchObject({ headers, body: output });
        }
      },
    );

    test("an overwrite between two reads of the source cuts the download, and leaves nothing behind", async () => {
      const [key, before, after] = ["halves/a.log", logBytes(2_000_000, 1), logBytes(2_000_000, 2)];
      await put(running.source, key, before);
      const resume = switchOn("pause");
      const download = await begin(as("ben"), { key });
      await put(running.source, key, after);
      resume();
      const { status, cut, body } = await finish(download);
      expect({ status, cut }).toEqual({ status: 200, cut: true });
      expect(sha256(body)).toBe(sha256(signed("ben", before).subarray(0, body.length)));
      expect(sha256((await succeed(as("ben"), { key })).body)).toBe(sha256(signed("ben", after)));
    });

    test.each(["cold", "warm"])("an overwrite during a %s GET gives the old bytes or an error", async (state) => {
      const [key, before] = [`${state}.log`, logBytes(12_000_000)];
      await (state === "warm" ? warm(key, before) : put(running.source, key, before));
      const download = await begin(as("ben"), { key });
      await put(running.source, key, Buffer.alloc(before.length, "new\n"));
      const { status, cut, body } = await finish(download);
      expect(status).toBe(200);
      expect(sha256(body)).toBe(sha256(signed("ben", before).subarray(0, cut ? body.length : undefined)));
    });

    test("an overwrite between the ranges of a download fails those that follow", async () => {
      const [key, before, after] = ["ranged.log", logBytes(300_000, 1), logBytes(300_000, 2)];
      await put(running.source, key, before);
      const { etag } = (await succeed(as("ben"), { key, headers: { range: "bytes=0-99999" } })).headers;
      await put(running.source, key, after);
      const rest = (headers) => send(as("ben"), { key, headers: { range: "bytes=100000-", ...headers } });
      expect(await rest({ "if-match": etag })).toMatchObject({ status: 412, code: "PreconditionFailed" });
      const resumed = await rest({ "if-range": etag });
      expect([resumed.status, sha256(resumed.body)]).toEqual([200, sha256(signed("ben", after))]);
    });
  });
}
