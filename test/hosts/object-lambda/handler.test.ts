import { gzipSync } from "node:zlib";
import { S3Client } from "@aws-sdk/client-s3";
import { decompress, defineTransform, mapLines, objectLambda, objectLambdaEventSchema, pipe } from "s3-refract";
import { beforeEach, expect, test, vi } from "vitest";
import { logBytes } from "../../support/bytes.ts";
import { recordAnswers, serve } from "../../support/http-server.ts";

const common = {
  xAmzRequestId: "id",
  configuration: { accessPointArn: "arn:olap", supportingAccessPointArn: "arn:ap", payload: "" },
  userRequest: { url: "https://olap/key", headers: {} },
  userIdentity: { type: "IAMUser", principalId: "p", arn: "arn:aws:iam::1:user/ana", accountId: "1", accessKeyId: "k" },
  protocolVersion: "1.00",
};
const objectHeaders = (length) => ({
  etag: '"a"',
  "content-length": length,
  "last-modified": new Date(0).toUTCString(),
});
const sourceOf = (content) => (_request, response) =>
  response.writeHead(200, objectHeaders(content.length)).end(content);

async function get(transform, source, { event = {}, path = "/key?X-Amz-SignedHeaders=host", context } = {}) {
  const { endpoint, calls } = await recordAnswers();
  const getObjectContext = { inputS3Url: (await serve(source)) + path, outputRoute: "r", outputToken: "t" };
  await objectLambda(transform, { client: new S3Client({ endpoint }) })(
    { ...common, getObjectContext, ...event },
    context,
  );
  await vi.waitFor(() => expect(calls).toHaveLength(1));
  return { ...calls[0], code: calls[0].headers["x-amz-fwd-error-code"] };
}

let logged;
beforeEach(() => {
  logged = vi
    .spyOn(console, "error")
    .mockImplementation(() => {})
    .mockClear();
});

test.each(["headObjectContext", "listObjectsContext", "listObjectsV2Context"])(
  "an event with %s and unknown fields parses",
  (name) => {
    const event = { ...common, [name]: { inputS3Url: "https://ap/key", later: 1 }, later: {}, protocolVersion: "1.07" };
    expect(objectLambdaEventSchema.parse(event)).toEqual(event);
  },
);

test("a malformed GET event still gets its answer", async () => {
  expect((await get(mapLines(), sourceOf("a"), { event: { userRequest: 1 } })).code).toBe("InvalidRequest");
});

test("the presigned URL is sent untouched, with its signed headers and no others", async () => {
  let seen;
  const headers = { "X-Amz-Request-Payer": "requester", "x-amz-checksum-mode": "ENABLED", "If-None-Match": '"a"' };
  const path = "/a/../b?X-Amz-SignedHeaders=host%3Bx-amz-request-payer";
  const source = (request, response) => {
    seen = request;
    sourceOf("a")(request, response);
  };
  const answer = await get(mapLines(), source, {
    path,
    event: { userRequest: { url: "https://olap/a/../b", headers } },
  });
  expect(seen.url).toBe(path);
  expect(Object.keys(seen.headers).sort()).toEqual(["connection", "host", "x-amz-request-payer"]);
  expect(answer.headers["x-amz-fwd-status"]).toBe("200");
});

test.each([
  ["q%3Fx%3D1", "q?x=1", {}],
  ["q%3Fx%3D1", 'q?x=1?d=attachment; filename="a&b.txt"&e=a+b', { d: 'attachment; filename="a&b.txt"', e: "a+b" }],
  ["k", "k?Range=bytes%3D0-&entry=100%.csv", { Range: "bytes=0-", entry: "100%.csv" }],
])("the query of key %s in %s", async (key, url, query) => {
  const decide = vi.fn(() => null);
  await get({ name: "spy", decide }, sourceOf("a"), {
    path: `/${key}?a=b`,
    event: { userRequest: { url: `https://olap/${url}`, headers: {} } },
  });
  expect(decide.mock.calls[0][0].query).toEqual(query);
});

const swallowing = defineTransform({
  name: "swallowing",
  open: (input) => ({
    async *body() {
      try {
        yield* input.body();
      } catch {}
    },
  }),
});

test.each([
  ["untouched", decompress(), 100],
  ["untouched", decompress(), 4_000_000],
  ["changed", mapLines(), 4_000_000],
  ["swallowing the error", swallowing, 100],
  ["swallowing the error", swallowing, 4_000_000],
])("a source cut at half fails the request: %s, %#", async (_name, transform, size) => {
  const answer = await get(transform, (_request, response) => {
    response
      .writeHead(200, objectHeaders(size))
      .write(logBytes(size / 2), () => setTimeout(() => response.destroy(), 100));
  });
  expect(size === 100 ? answer.code : answer.whole).toBe(size === 100 ? "InternalError" : false);
});

test("a bad checksum at the very end cuts the response", async () => {
  const damaged = gzipSync(logBytes(2_000_000));
  damaged[damaged.length - 6] ^= 1;
  expect((await get(pipe(decompress(), swallowing), sourceOf(damaged))).whole).toBe(false);
});

test("a transform that never ends gets an error before Lambda's time-out", async () => {
  const stuck = { name: "stuck", open: () => new Promise(() => {}) };
  expect((await get(stuck, sourceOf("a"), { context: { getRemainingTimeInMillis: () => 300 } })).code).toBe(
    "RequestTimeout",
  );
});

test("a source that nobody reads is closed", async () => {
  let closed = false;
  const constant = {
    name: "constant",
    open: () => ({
      async *body() {
        yield Buffer.from("x");
      },
    }),
  };
  const answer = await get(constant, (_request, response) => {
    response.writeHead(200, objectHeaders(1000)).write("a");
    response.on("close", () => {
      closed = true;
    });
  });
  expect(answer.body.toString()).toBe("x");
  await vi.waitFor(() => expect(closed).toBe(true));
});

test("neither the caller nor the log gets content from an exception", async () => {
  const answer = await get(
    mapLines((line) => JSON.parse(line)),
    sourceOf("ana@example.org"),
  );
  expect(answer.code).toBe("InternalError");
  expect(logged.mock.calls.join()).toContain("SyntaxError");
  expect(JSON.stringify([answer.headers, logged.mock.calls])).not.toContain("ana@");
});
