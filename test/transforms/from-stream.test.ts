import { PassThrough, Transform } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { fromStream } from "../../lib/index.ts";
import { runTransform } from "../../lib/testing/index.ts";

const KINDS = {
  node: (step, flush = () => {}) =>
    new Transform({
      transform(chunk, _, done) {
        Promise.resolve()
          .then(() =>
            step(
              chunk,
              (output) => this.push(output),
              () => this.push(null),
            ),
          )
          .then(() => done(), done);
      },
      flush: (done) => done(void flush()),
    }),
  web: (step, flush) =>
    new TransformStream({
      transform: (chunk, stream) =>
        step(
          chunk,
          (output) => stream.enqueue(output),
          () => stream.terminate(),
        ),
      flush,
    }),
};
const copy = (chunk, push) => push(chunk);

/** A pass over a source that never ends, or that fails after `failAfter` chunks. */
function passOver(create, failAfter = Infinity) {
  const source = { chunks: 0, closed: false };
  async function* body() {
    try {
      while (source.chunks++ < failAfter) yield Buffer.alloc(65_536);
      throw new Error("source broke");
    } finally {
      source.closed = true;
    }
  }
  const controller = new AbortController();
  return { source, controller, pass: fromStream(create).open({ body }, { signal: controller.signal }).body() };
}
async function sizeOf(pass) {
  let size = 0;
  for await (const chunk of pass) size += chunk.length;
  return size;
}

describe.each(Object.entries(KINDS))("a %s stream", (_, make) => {
  test("transforms by variant, and may give strings", async () => {
    const create = ({ variant }) => make((chunk, push) => push(`${chunk}${variant}`));
    const transform = fromStream({ decide: ({ caller }) => caller.name, create });
    expect((await runTransform(transform, "ab", { caller: "é", chunkSize: 1 })).text).toBe("aébé");
  });

  test("fails the pass with its error, and closes the source", async () => {
    const { pass, source } = passOver(() => make(() => Promise.reject(new Error("stream broke"))));
    await expect(sizeOf(pass)).rejects.toThrow("stream broke");
    await vi.waitFor(() => expect(source.closed).toBe(true));
  });

  test("is not flushed when the source fails", async () => {
    const flush = vi.fn();
    await expect(sizeOf(passOver(() => make(copy, flush), 3).pass)).rejects.toThrow("source broke");
    expect(flush).not.toHaveBeenCalled();
  });

  test("may end early", async () => {
    let calls = 0;
    const { pass, source } = passOver(() => make((_, push, end) => (calls++ ? end() : push("abc"))));
    expect(await sizeOf(pass)).toBe(3);
    await vi.waitFor(() => expect(source.closed).toBe(true));
  });

  test.each(["return", "abort"])("waits for a slow reader, and closes the source on %s", async (how) => {
    const { pass, source, controller } = passOver(() => make(copy), 1000);
    await pass.next();
    await sleep(30);
    expect(source.chunks).toBeLessThan(10);
    await (how === "return" ? pass.return() : controller.abort());
    await vi.waitFor(() => expect(source.closed).toBe(true));
  });
});

test("a stream destroyed without an error is still a failure", async () => {
  const create = () =>
    new Transform({
      transform() {
        this.destroy();
      },
    });
  await expect(runTransform(fromStream(create), "a")).rejects.toThrow(/Premature close/);
});

test("anything but a new stream for each pass is refused", async () => {
  const stream = new PassThrough();
  expect(() => fromStream(stream)).toThrow(/returns a new/);
  const reusing = fromStream(() => stream);
  await runTransform(reusing, "a");
  for (const transform of [reusing, fromStream(() => {})])
    await expect(runTransform(transform, "a")).rejects.toThrow(/returns a new/);
});
