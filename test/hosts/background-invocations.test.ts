import { expect, onTestFinished, test, vi } from "vitest";
import { objectLambda } from "../../lib/index.ts";
import { uploadRule } from "../../lib/project/deploy/background.ts";
import { upperCase } from "../core/harness.ts";
import { start } from "../simulator/harness.ts";
import { s3Client } from "../support/s3-client.ts";

test.each(["a b+c", "a+b%2Bc"])("EventBridge's event for the key %s warms it for each caller", async (key) => {
  const simulator = await start();
  await simulator.put("a b+c", "text");
  vi.stubEnv("REFRACT_BACKGROUND", JSON.stringify({ bucket: "data", requestSeconds: 60 }));
  onTestFinished(() => vi.unstubAllEnvs());
  const decided = [];
  const decide = ({ caller, payload }) => decided.push(`${caller.name} ${payload}`) && caller.name;
  const { transform, counts } = upperCase({ decide });
  const handler = objectLambda(transform, { cache: "memory", client: s3Client(simulator.endpoint) });

  const warmed = { bucket: "data", payload: '<object> "é"', warmAs: ["ann", "bob"] };
  const { inputTemplate } = uploadRule(warmed, { join: (...parts) => parts.join("") });
  const event = JSON.parse(inputTemplate.replace("<object>", JSON.stringify({ key, size: 4 })));
  await handler(event);
  await handler(event);
  expect(new Set(decided)).toEqual(new Set(['ann <object> "é"', 'bob <object> "é"']));
  expect(counts.passes).toBe(2);
});
