import { Readable } from "node:stream";
import { S3Client } from "@aws-sdk/client-s3";
import { createSender, S3Error } from "s3-refract";
import { describe, expect, test, vi } from "vitest";
import { CHECKSUM_FIELDS, HEADER_BY_FIELD } from "../../../lib/hosts/object-lambda/sender/response.ts";
import { recordAnswers, serve } from "../../support/http-server.ts";

const context = { outputRoute: "io-use1-001", outputToken: "token" };
const senderFor = (endpoint) => createSender(context, { client: new S3Client({ endpoint }) });

async function setUp(status?: number) {
  const { endpoint, calls } = await recordAnswers(status);
  return { sender: senderFor(endpoint), calls };
}

async function* failingAfter(...chunks) {
  yield* chunks;
  await new Promise((resolve) => setTimeout(resolve, 50));
  throw new Error("broke");
}

describe("fields", () => {
  test("each field reaches its header", async () => {
    const { sender, calls } = await setUp();
    const fields = Object.fromEntries(Object.keys(HEADER_BY_FIELD).map((field, index) => [field, String(index + 1)]));
    await sender.send({ ...fields, StatusCode: 206, Body: "hi", Metadata: { Owner: "ana" } });
    const { headers, body } = calls[0];
    for (const [field, header] of Object.entries(HEADER_BY_FIELD)) {
      expect(headers[`x-amz-fwd-header-${header}`], field).toBe(fields[field]);
    }
    expect(headers).toMatchObject({
      "x-amz-fwd-status": "206",
      "x-amz-request-token": "token",
      "x-amz-meta-owner": "ana",
    });
    expect(headers.host).toMatch(/^127\.0\.0\.1:/);
    expect(body.toString()).toBe("hi");
  });

  test.each(CHECKSUM_FIELDS)("%s", async (field) => {
    const { sender, calls } = await setUp();
    await sender.send({ [field]: "AAAA" });
    expect(calls[0].headers[`x-amz-fwd-header-x-amz-checksum-${field.slice(8).toLowerCase()}`]).toBe("AAAA");
  });

  test("values that S3 or Node would refuse are encoded or left out", async () => {
    const { sender, calls } = await setUp();
    await sender.send({
      Metadata: { empty: "", unset: undefined, city: "Łódź", long: "x".repeat(3001), "bad name": "x" },
      ContentDisposition: 'attachment; filename="é\n"',
      CacheControl: "",
      Expires: "0",
      LastModified: new Date(Number.NaN),
      ObjectLockRetainUntilDate: new Date("2030-01-02T03:04:05.678Z"),
    });
    const sent = Object.entries(calls[0].headers).filter(([name]) => /^x-amz-(meta|fwd-header)-/.test(name));
    expect(Object.fromEntries(sent)).toEqual({
      "x-amz-meta-city": "=?UTF-8?B?xYHDs2TFug==?=",
      "x-amz-fwd-header-content-disposition": 'attachment; filename="%C3%A9%0A"',
      "x-amz-fwd-header-expires": "0",
      "x-amz-fwd-header-x-amz-missing-meta": "3",
      "x-amz-fwd-header-x-amz-object-lock-retain-until-date": "2030-01-02T03:04:05.678Z",
    });
  });

  test("on AWS, the route stays in front of the host", async () => {
    const handle = vi.fn(async () => ({ response: { statusCode: 200, headers: {}, body: Readable.from([]) } }));
    const client = new S3Client({ ignoreConfiguredEndpointUrls: true, requestHandler: { handle } });
    await createSender(context, { client }).send({});
    expect(handle.mock.calls[0][0].headers.host).toBe("io-use1-001.s3-object-lambda.us-east-1.amazonaws.com");
  });
});

describe("refusals", () => {
  test.each([
    [{ StatusCode: 302 }, /StatusCode 302 is not one of/],
    [{ StatusCode: 200, ErrorCode: "Nope" }, /cannot go with StatusCode 200/],
    [{ StatusCode: 403, ErrorCode: "Nope", Body: "x" }, /cannot go with a body/],
    [{ StatusCode: 403, ErrorCode: "Code403" }, /letters only/],
    [{ StatusCode: 304, Body: "x" }, /304 cannot have a body/],
    [{ ChecksumCRC32: "a", ChecksumSHA1: "b" }, /only one checksum/],
    [{ Body: "abc", ContentLength: 2 }, /ContentLength is 2/],
    [{ Location: "/" }, /no field "Location"/],
  ])("%j leaves the token unused", async (response, message) => {
    const { sender, calls } = await setUp();
    await expect(sender.send(response)).rejects.toThrow(message);
    expect([sender.used, calls.length]).toEqual([false, 0]);
  });

  test("a token goes out once, even if S3 answers 500", async () => {
    const { sender, calls } = await setUp(500);
    await expect(sender.send({ Body: "x" })).rejects.toThrow();
    await expect(sender.send({ Body: "x" })).rejects.toThrow(/works once/);
    expect(calls).toHaveLength(1);
  });
});

describe("streams", () => {
  test.each([
    ["Node stream", () => Readable.from([Buffer.from("a"), Buffer.from("b")])],
    ["web stream", () => new Blob(["a", "b"]).stream()],
    [
      "generator of strings",
      async function* () {
        yield* ["a", "b"];
      },
    ],
  ])("%s", async (_name, body) => {
    const { sender, calls } = await setUp();
    await sender.send({ Body: body() });
    expect(calls[0]).toMatchObject({ body: Buffer.from("ab"), whole: true });
  });

  test.each([
    ["fails", () => ({ Body: failingAfter("ab", "cd") }), /broke/],
    ["fails after meeting its length", () => ({ Body: failingAfter("ab", "cd"), ContentLength: 4 }), /broke/],
    ["is too short", () => ({ Body: Readable.from(["ab", "cd"]), ContentLength: 5 }), /gave 4 bytes/],
    ["is too long", () => ({ Body: Readable.from(["ab", "cd", "e"]), ContentLength: 4 }), /gave 5 bytes/],
  ])("a body that %s is never whole", async (_name, response, message) => {
    const { sender, calls } = await setUp();
    await expect(sender.send(response())).rejects.toThrow(message);
    await new Promise((resolve) => setTimeout(resolve, 50));
    expect(calls.filter((call) => call.whole)).toEqual([]);
  });

  test("an early refusal closes the source", async () => {
    const endpoint = await serve((_request, response) =>
      response.writeHead(400).end("<Error><Code>ValidationError</Code></Error>"),
    );
    const body = new Readable({ read: () => setTimeout(() => body.push("x"), 5) });
    await expect(senderFor(endpoint).send({ Body: body })).rejects.toMatchObject({ name: "ValidationError" });
    expect(body.destroyed).toBe(true);
  });

  test("a large body does not wait for 100 Continue", async () => {
    const { sender, calls } = await setUp();
    await sender.send({ Body: Buffer.alloc(3 * 2 ** 20) });
    expect(calls[0].headers.expect).toBeUndefined();
  });
});

describe("answer", () => {
  test.each([
    [() => Promise.reject(new S3Error("AccessDenied", "no\nway é")), ["403", "AccessDenied", "no way %C3%A9"]],
    [() => Promise.reject(new S3Error("bad-md5", "m", { status: 429 })), ["503", "Badmd", "m"]],
    [() => Promise.reject(new Error("secret")), ["500", "InternalError", expect.not.stringContaining("secret")]],
    [() => ({ StatusCode: 302 }), ["500", "InternalError", expect.any(String)]],
    [() => ({ Body: failingAfter() }), ["500", "InternalError", expect.any(String)]],
  ])("gives one answer whatever throws (%#)", async (produce, expected) => {
    vi.spyOn(console, "error").mockImplementation(() => {});
    const { sender, calls } = await setUp();
    await sender.answer(produce);
    const answers = calls.map(({ headers }) =>
      ["status", "error-code", "error-message"].map((name) => headers[`x-amz-fwd-${name}`]),
    );
    expect(answers).toEqual([expected]);
  });
});
