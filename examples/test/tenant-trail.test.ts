import { gzipSync } from "node:zlib";
import { runTransform } from "s3-refract/testing";
import { expect, test } from "vitest";
import tenantTrail from "../functions/tenant-trail.ts";

const events = [{ recipientAccountId: "111122223333" }, { recipientAccountId: "444455556666" }];
const trail = gzipSync(JSON.stringify({ Records: events }));

test("a tenant reads only its own events", async () => {
  const { text } = await runTransform(tenantTrail, trail, { key: "trail.json.gz", caller: "tenant-b" });
  expect(JSON.parse(text)).toEqual({ Records: [events[1]] });
});
