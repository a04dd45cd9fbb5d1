import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { decompress, defineTransform, mapLines, pipe, redactPii, S3Error } from "../../lib/index.ts";
import { checkChunking, runTransform } from "../../lib/testing/index.ts";

const eachChunk = (change) =>
  defineTransform({
    name: "naive",
    open: (input) => ({
      async *body() {
        for await (const chunk of input.body()) yield Buffer.from(change(Buffer.from(chunk).toString()));
      },
    }),
  });

test("runTransform acts as the given caller", async () => {
  const transform = redactPii({ decide: ({ caller }) => (caller.name === "auditor" ? "exempt" : undefined) });
  const text = "write to a@example.com";
  expect(await runTransform(transform, text)).toMatchObject({ text: "write to [EMAIL]", counts: { EMAIL: 1 } });
  for (const caller of ["auditor", { name: "auditor" }])
    expect(await runTransform(transform, text, { caller })).toMatchObject({ text, untouched: true });
});

test("runTransform passes the request on as a host would, and rejects with the refusal", async () => {
  const transform = defineTransform({
    name: "refuse",
    reads: ["annotations"],
    async decide({ key, payload, headers, query, annotation }) {
      throw new S3Error("AccessDenied", [key, payload, headers["x-team"], query.q, await annotation("a")].join(" "));
    },
  });
  const options = {
    key: "k",
    payload: { n: 1 },
    requestHeaders: { "X-Team": "t" },
    query: { q: "q" },
    annotations: { a: "a" },
  };
  await expect(runTransform(transform, "", options)).rejects.toMatchObject({
    code: "AccessDenied",
    message: 'k {"n":1} t q a',
  });
});

test("a misspelt option is an error", async () => {
  await expect(runTransform(redactPii(), "x", { caler: "a" })).rejects.toThrow('"caler" (did you mean "caller"?)');
  await expect(checkChunking(redactPii(), "xy", { caler: "a" })).rejects.toThrow('did you mean "caller"');
});

test("checkChunking passes a sound transform", async () => {
  const transform = pipe(
    decompress(),
    mapLines((line) => line.toUpperCase()),
    redactPii({ types: ["EMAIL"] }),
  );
  await expect(checkChunking(transform, gzipSync("é a@example.com\r\nb\n"))).resolves.toBeUndefined();
});

test("checkChunking names the cut that leaks", async () => {
  await expect(
    checkChunking(
      eachChunk((text) => text.replaceAll("secret", "***")),
      "my secret",
    ),
  ).rejects.toThrow(
    'naive depends on chunking. When the input comes in two chunks, cut at byte 4, the output differs at byte 3.\n  expected: "my ***"\n  received: "my secret"',
  );
});

test("checkChunking finds a broken character in a large input", async () => {
  const text = `${"a".repeat(20_000)}é${"a".repeat(30_011)}`;
  await expect(checkChunking(eachChunk(String), text)).rejects.toThrow(
    /-byte chunks, the output differs at byte 20000/,
  );
});

test("checkChunking tells a failure, chance and an empty input apart", async () => {
  const parse = eachChunk((text) => JSON.stringify(JSON.parse(text)));
  await expect(checkChunking(parse, "[1]")).rejects.toThrow("cut at byte 1, it fails with");
  let runs = 0;
  await expect(
    checkChunking(
      eachChunk(() => String(runs++)),
      "ab",
    ),
  ).rejects.toThrow("two outputs for the same input");
  await expect(checkChunking(parse, "")).rejects.toThrow("at least 2 bytes");
});
