// What AWS and its own functions are known to do, through Object Lambda and the gateway.
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startGatewayFor, startOrigin } from "./gateway-host.ts";
import { startAccessPoints } from "./object-lambda-host.ts";
import { put, send, succeed } from "./wire.ts";

const fetching = (headers) => `import { createSender } from "s3-refract";
  export const handler = ({ getObjectContext: context, userRequest }) => createSender(context).answer(async () => {
    const source = await fetch(context.inputS3Url, { headers: ${headers} });
    return { StatusCode: source.status, Body: await source.text() };
  });`;
const ACCESS_POINTS = {
  resends: { code: fetching('{ "x-amz-checksum-mode": userRequest.headers["x-amz-checksum-mode"] }') },
  omits: { code: fetching("{}") },
  decode: { code: 'import { decompress } from "s3-refract"; export default decompress();' },
};

async function startBehindGateway() {
  const origin = await startOrigin();
  const gateway = await startGatewayFor(origin.endpoint, ACCESS_POINTS);
  return { ...gateway, source: origin.bucket("source"), stop: () => gateway.stop().then(() => origin.stop()) };
}

describe.each([
  ["Object Lambda", () => startAccessPoints(ACCESS_POINTS)],
  ["the gateway", startBehindGateway],
])("through %s", (_name, start) => {
  let host;
  beforeAll(async () => {
    host = await start();
    for (const [key, body] of Object.entries({
      text: "text",
      "text.gz": gzipSync("text"),
      empty: "",
      "empty.gz": gzipSync(""),
    }))
      await put(host.source, key, body);
  });
  afterAll(() => host?.stop());

  test("a handler may resend x-amz-checksum-mode, and one that omits it is warned", async () => {
    const call = { key: "text", headers: { "x-amz-checksum-mode": "ENABLED" } };
    for (const name of ["resends", "omits"])
      expect(`${(await succeed(host.accessPoint(name), call)).body}`).toBe("text");
    await expect.poll(host.output).toMatch(/\[omits\] Warning: .*AWS would answer 403/);
    expect(host.output()).not.toContain("[resends] Warning");
  });

  test("a suffix of an empty object is 200 and no body", async () => {
    const decode = host.accessPoint("decode");
    for (const [bucket, key] of [
      [host.source, "empty"],
      [decode, "empty"],
      [decode, "empty.gz"],
    ])
      expect(await send(bucket, { key, headers: { range: "bytes=-1" } })).toMatchObject({
        status: 200,
        body: Buffer.alloc(0),
      });
  });

  test("416 gives the output's size", async () => {
    const { status, code, body, headers } = await send(host.accessPoint("decode"), {
      key: "text.gz",
      headers: { range: "bytes=9-" },
    });
    expect([status, code, headers["content-range"]]).toEqual([416, "InvalidRange", "bytes */4"]);
    expect(`${body}`).toContain("<ActualObjectSize>4<");
  });

  test("GetObjectAttributes ignores an x-amz-max-parts that is no number", async () => {
    const headers = { "x-amz-object-attributes": "ObjectSize", "x-amz-max-parts": "many" };
    const { body } = await succeed(host.source, { key: "text", query: { attributes: "" }, headers });
    expect(`${body}`).toContain("<ObjectSize>4<");
  });
});
