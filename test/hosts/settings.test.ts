import { S3Client } from "@aws-sdk/client-s3";
import { decompress, objectLambda } from "s3-refract";
import { afterEach, expect, test, vi } from "vitest";
import { coreOptions } from "../../lib/hosts/create-core.ts";
import { roleAccessOf } from "../../lib/hosts/object-lambda/handler.ts";
import { serve } from "../support/http-server.ts";

afterEach(() => vi.unstubAllEnvs());

test.each([
  [{ cahce: "none" }, 'objectLambda: unknown option "cahce" (did you mean "cache"?)'],
  [{ cache: "memroy" }, 'cache is "memroy", but must be "local", "memory", "none"'],
  [{ cache: "s3://" }, '"s3://BUCKET/PREFIX"'],
  [{ cacheMaxMiB: 1.5 }, "cacheMaxMiB is 1.5, but must be a whole number"],
  [{ listSizes: true }, 'listSizes is true, but must be "exact" or "source"'],
  [{ listBudgetSeconds: -1 }, "listBudgetSeconds is -1, but must be more than 0"],
  [{ client: {} }, "must be an S3Client"],
])("the options %j are refused", (options, message) => {
  expect(() => objectLambda(decompress(), options)).toThrow(message);
});

test.each([
  ["REFRACT_CACHE", "shared", 'REFRACT_CACHE is "shared", but must be'],
  ["REFRACT_CACHE_MAX_MIB", "1GB", 'REFRACT_CACHE_MAX_MIB is "1GB", but must be a number'],
  ["REFRACT_LIST_SIZES", "Exact", '(did you mean "exact"?)'],
  ["REFRACT_LIST_BUDGET_SECONDS", "0", "REFRACT_LIST_BUDGET_SECONDS is 0, but must be more than 0"],
])("%s=%s is refused", (variable, value, message) => {
  vi.stubEnv(variable, value);
  expect(() => objectLambda(decompress())).toThrow(message);
});

test("a setting overrides its variable, and an empty variable is unset", () => {
  vi.stubEnv("REFRACT_CACHE", "none");
  vi.stubEnv("REFRACT_CACHE_MAX_MIB", "");
  vi.stubEnv("REFRACT_LIST_SIZES", "source");
  vi.stubEnv("REFRACT_LIST_BUDGET_SECONDS", "1.5");
  expect(coreOptions({}, {})).toEqual({
    listSizes: "source",
    listBudgetMs: 1500,
    environmentDigest: expect.any(String),
  });
  const given = coreOptions({ cache: "memory", cacheMaxMiB: 2, listSizes: "exact" }, {});
  expect(given.listSizes).toBe("exact");
  expect(given.cache?.maxBlobBytes).toBeLessThanOrEqual(2 << 20);
});

test.each(["client", "AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"])(
  "a cache in S3 signs as the client, at the endpoint from %s",
  async (from) => {
    const requests: string[] = [];
    const endpoint = await serve((request, response) => {
      requests.push(`${request.url} ${request.headers.authorization}`);
      response.writeHead(404).end("<Error><Code>NoSuchKey</Code></Error>");
    });
    if (from !== "client") vi.stubEnv(from, endpoint);
    const credentials = { accessKeyId: "ROLE", secretAccessKey: "made-up" };
    const client = new S3Client({ region: "eu-west-2", credentials, ...(from === "client" && { endpoint }) });
    expect(
      await coreOptions({ cache: "s3://kept/here" }, { access: () => roleAccessOf(client) }).cache?.get("name"),
    ).toBeUndefined();
    expect(requests).toEqual([expect.stringMatching(/^\/kept\/here\/.*Credential=ROLE\/\d+\/eu-west-2\//)]);
  },
);
