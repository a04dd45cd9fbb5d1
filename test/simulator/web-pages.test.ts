import { PutBucketCorsCommand } from "@aws-sdk/client-s3";
import { expect, test } from "vitest";
import { Bucket, start } from "./harness.ts";

const browser = { "user-agent": "Mozilla/5.0", "accept-language": "en" };
const embedded = { ...browser, "sec-fetch-site": "cross-site", "sec-fetch-dest": "script" };
const FOREIGN = [
  { origin: "http://page.test" },
  { ...browser, host: "page.test" },
  { ...browser, host: "page.test", "user-agent": "aws-cli" },
  { ...embedded, referer: "http://page.test/" },
];
const NEVER_ALLOWED = [{ origin: "null" }, { origin: "http://localhost.page.test" }, embedded];
const TRUSTED = [
  { host: "storage.test:9000", "user-agent": "Boto3" },
  { host: "storage.test", "user-agent": "node", "accept-language": "*", "sec-fetch-mode": "cors" },
  { ...browser, host: "[::1]:9000" },
  { ...browser, origin: "http://app.localhost:3000" },
  { ...embedded, referer: "http://localhost:3000/" },
  { ...embedded, "sec-fetch-dest": "document" },
];

test("without users, a foreign page reaches only what a bucket's CORS rules allow", async () => {
  const { s3, put, raw, text } = await start();
  await put("k", "text");
  const statuses = (line, senders) =>
    Promise.all(senders.map(async (headers) => Number((await raw(line, headers)).split(" ")[1])));
  expect(await statuses("GET /data/k", TRUSTED)).toEqual(TRUSTED.map(() => 200));
  expect(await statuses("GET /data/k", FOREIGN)).toEqual([403, 403, 403, 403]);

  const CORSRules = [{ AllowedOrigins: ["http://page.test"], AllowedMethods: ["GET"] }];
  await s3.send(new PutBucketCorsCommand({ Bucket, CORSConfiguration: { CORSRules } }));
  expect(await statuses("GET /data/k", FOREIGN)).toEqual([200, 200, 200, 200]);
  expect(await statuses("GET /data/k", NEVER_ALLOWED)).toEqual([403, 403, 403]);
  for (const line of ["DELETE /data/k", "POST /data", "PUT /another", "GET /", "GET /_refract/url/name/k"])
    for (const headers of FOREIGN) expect(await raw(line, headers)).toMatch(/^HTTP\/1.1 403 .*from a web page/s);
  expect(await text("k")).toBe("text");
});
