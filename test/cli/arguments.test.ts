import { expect, test } from "vitest";
import { ROOT, refract } from "../support/project.ts";

test.each([
  [["dev", "--host", ""], "--host is empty"],
  [["build", "--out", ""], "--out is empty"],
  [["dev", "--dialect", "azure"], "--dialect must be aws or wasabi"],
])("%j is a usage error", async (args, message) => {
  expect(await refract(ROOT, args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
