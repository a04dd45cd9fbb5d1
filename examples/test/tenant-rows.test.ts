import { checkChunking, runTransform } from "s3-refract/testing";
import { expect, test } from "vitest";
import tenantRows from "../functions/tenant-rows.ts";

const orders = "tenant,item\na,tea\nb,rice\n";

test("a tenant sees only its own rows", async () => {
  const { text } = await runTransform(tenantRows, orders, { key: "orders.csv", caller: "tenant-a" });
  expect(text).toBe("tenant,item\na,tea\n");
});

test("anyone else is refused", () =>
  expect(runTransform(tenantRows, orders, { caller: "guest" })).rejects.toMatchObject({ code: "AccessDenied" }));

test("chunks do not matter", () => checkChunking(tenantRows, orders, { key: "orders.csv", caller: "tenant-b" }));
