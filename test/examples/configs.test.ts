import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { configSchema } from "../../lib/project/config/schema.ts";

test.each(readdirSync("examples/configs"))("%s is a valid config", async (file) => {
  const { default: config } = await import(`../../examples/configs/${file.replace(".ts", "")}.ts`);
  expect(configSchema().safeParse(config).error).toBeUndefined();
});
