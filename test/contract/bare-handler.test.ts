import { rmSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { makeFolder } from "../support/project.ts";
import { bareHandler, CONTENT } from "./bare-handler.ts";
import { probes } from "./isolation.ts";

async function expectRightAnswers(ask) {
  const { etag, body } = await ask("ana", {});
  expect(body === CONTENT).toBe(true);
  const answers = [];
  for (const call of probes("key", etag)) answers.push(await ask("ana", call));
  expect(answers.map(({ status }) => status)).toEqual([200, 206, 304, 412, 416, 200, 206, 304, 412, 416]);
  expect([answers[0].body === CONTENT, answers[1].body]).toEqual([true, CONTENT.slice(0, 10)]);
  return etag;
}

// The simulator turns a stranger away before the function runs. On AWS the function may run, and its source refuse.
test.each(["memory", "disk"])("a caller whom the source refuses gets nothing from a warm %s cache", async (kind) => {
  const folder = makeFolder();
  onTestFinished(() => rmSync(folder, { recursive: true, maxRetries: 5 }));
  const { ask, passes } = await bareHandler(kind === "disk" ? folder : kind);
  const etag = await expectRightAnswers(ask);
  expect(passes(), "the cache is warm").toBe(1);
  for (const call of [...probes("key", etag), { method: "List" }])
    expect(await ask("eve", call), JSON.stringify(call)).toEqual({ status: 403, body: "" });
});

const BROKEN_BUCKETS = {
  "drops every connection": (request) => request.socket.destroy(),
  "never answers": () => {},
  "fails every request": (_request, response) => response.writeHead(503).end(),
  "answers everything with a web page": (_request, response) => response.end("<html>Please sign in</html>"),
  "cuts every answer short": (_request, response) =>
    response.writeHead(200, { "content-length": 1000 }).write("x", () => response.destroy()),
};

test.each(Object.keys(BROKEN_BUCKETS))("a cache bucket that %s changes no answer", async (fault) => {
  let asked = 0;
  const { ask } = await bareHandler("s3://outputs", (request, response) => {
    asked++;
    BROKEN_BUCKETS[fault](request, response);
  });
  await expectRightAnswers(ask);
  expect(asked).toBeGreaterThan(0);
});
