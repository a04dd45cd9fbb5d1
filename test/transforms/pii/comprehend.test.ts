import { inspect } from "node:util";
import { ComprehendClient } from "@aws-sdk/client-comprehend";
import { expect, test, vi } from "vitest";
import { comprehend } from "../../../lib/transforms/pii/comprehend/comprehend.ts";
import { refusal, startComprehend } from "../../support/comprehend-server.ts";

async function start(server = {}, options = {}) {
  const { endpoint, seen } = await startComprehend(server);
  const detector = comprehend({ endpoint, ...options });
  return { seen, find: (text, context) => find(detector, text, context) };
}

async function find(detector, text, context = {}) {
  const { signal } = new AbortController();
  const findings = await detector.detect(text, { wants: () => true, language: "en", signal, ...context });
  return findings.map(({ type, start, end }) => `${type} ${text.slice(start, end)}`);
}

const EMAIL = "ana@example.org";
const FOUND = [`EMAIL ${EMAIL}`];

test.each(["😀😀 é", "\ud83d 😀"])("offsets hold after %j", async (before) => {
  const { find } = await start();
  expect(await find(`${before} ${EMAIL} 😀`)).toEqual(FOUND);
});

test("a finding is found whole and once, wherever a segment ends", async () => {
  const { find, seen } = await start({}, { segmentBytes: 5000 });
  for (let at = 4975; at <= 5001; at += 2) {
    const text = `${"😀 ".repeat(900)}${" ".repeat(at - 4500)}Ana María López ${"word ".repeat(200)}`;
    expect(await find(text)).toEqual(["NAME Ana María López"]);
  }
  expect(seen.calls.some(({ Text }) => Text.endsWith(" Ana "))).toBe(true);
  expect(seen.calls.filter(({ Text }) => !Text.endsWith(" "))).toEqual([]);
});

test.each(["😀", "語", "word "])("a long run of %j is sent whole, within the limit", async (filler) => {
  const { find, seen } = await start();
  const text = `.${filler.repeat(30_000)}<${EMAIL}>`.repeat(3);
  expect(await find(text)).toEqual([...FOUND, ...FOUND, ...FOUND]);
  const sent = seen.calls.map(({ Text }) => Text).join("");
  expect([sent.length > text.length, sent.includes("\ufffd")]).toEqual([true, false]);
});

test("no call is made for blank text, or when none of Comprehend's types is wanted", async () => {
  const { find, seen } = await start();
  expect([await find(""), await find(" \n"), await find(EMAIL, { wants: (type) => type === "BADGE" })]).toEqual([
    [],
    [],
    [],
  ]);
  expect(seen.calls).toEqual([]);
});

test.each([
  ["She was born in Leeds on", "DATE_OF_BIRTH"],
  ["😀 D.O.B.:", "DATE_OF_BIRTH"],
  ['"date_of_birth":', "DATE_OF_BIRTH"],
  ["Birthday", "DATE_OF_BIRTH"],
  ["Fecha de nacimiento:", "DATE_OF_BIRTH"],
  ["Stubborn since", "DATE_TIME"],
  ["Born here. Hired on", "DATE_TIME"],
  ["DOB 1990, hired", "DATE_TIME"],
])("a date after %j is a %s", async (before, type) => {
  const { find } = await start();
  expect(await find(`${before} 3 May 1990`)).toEqual([`${type} 3 May 1990`]);
});

test("Spanish is passed on, and other languages are refused without a call", async () => {
  const { find, seen } = await start();
  await find(EMAIL, { language: "es" });
  await expect(find(EMAIL, { language: "de" })).rejects.toThrow('"en" and "es", not "de"');
  expect(seen.calls).toEqual([{ Text: EMAIL, LanguageCode: "es" }]);
});

test("concurrency is bounded over all calls of one detector", async () => {
  const { find, seen } = await start({ delayMs: 40 }, { concurrency: 3, segmentBytes: 5000 });
  await Promise.all([1, 2, 3, 4].map(() => find("word ".repeat(3000))));
  expect([seen.calls.length, seen.peak]).toEqual([16, 3]);
});

test("throttled calls are tried again", async () => {
  const { find, seen } = await start({ capacity: 2, delayMs: 40 });
  expect(await Promise.all([1, 2, 3, 4, 5].map(() => find(EMAIL)))).toEqual(Array(5).fill(FOUND));
  expect(seen.throttled).toBeGreaterThan(0);
});

test("throttling that lasts is SlowDown", async () => {
  const { find, seen } = await start({ capacity: 0 }, { retries: 2 });
  await expect(find(EMAIL)).rejects.toMatchObject({ code: "SlowDown", status: 503, permanent: false });
  expect(seen.calls).toHaveLength(3);
});

test("a server fault and a lost connection are tried again", async () => {
  const faults = [refusal("InternalServerException", "Oops", 500), "hang up"];
  const { find } = await start({ answer: () => faults.shift() });
  expect(await find(EMAIL)).toEqual(FOUND);
});

test("an abort ends calls that are in flight, paused or waiting, and frees their slots", async () => {
  const replies = { hangs: new Promise(() => {}), pauses: refusal("ThrottlingException") };
  const { find, seen } = await start({ answer: ({ Text }) => replies[Text] }, { concurrency: 2, retries: 20 });
  const reader = new AbortController();
  const calls = ["hangs", "pauses", "waits"].map((text) => find(text, { signal: reader.signal }).catch(String));
  await vi.waitUntil(() => seen.calls.length > 2, 5000);
  reader.abort("gone");
  expect(await Promise.all(calls)).toEqual(["gone", "gone", "gone"]);
  expect(await find(EMAIL)).toEqual(FOUND);
  expect(seen.calls.map(({ Text }) => Text)).not.toContain("waits");
});

const entity = (fields) => ({
  body: { Entities: [{ Type: "EMAIL", Score: 1, BeginOffset: 0, EndOffset: 2, ...fields }] },
});

test.each([
  [refusal("ValidationException", `Value '${EMAIL}' is bad`), "ValidationException (HTTP 400)"],
  [refusal("AccessDeniedException"), "needs comprehend:DetectPiiEntities"],
  [{ body: EMAIL }, "HTTP 200"],
  [{ body: {} }, "no list of entities"],
  [{ body: "" }, "no list of entities"],
  [entity({ EndOffset: 18 }), "offsets"],
  [entity({ BeginOffset: -1 }), "offsets"],
  [entity({ BeginOffset: 2 }), "offsets"],
  [entity({ BeginOffset: undefined }), "offsets"],
  [entity({ Score: undefined }), "type and score"],
  [entity({ Type: EMAIL }), "type and score"],
])("the answer %j fails at once, without the text", async (reply, message) => {
  const { find, seen } = await start({ answer: () => reply });
  const error = await find(`😀 ${EMAIL}`).catch((thrown) => thrown);
  expect([error.code, error.cause.message]).toEqual(["InternalError", expect.stringContaining(message)]);
  expect(inspect(error, { showHidden: true, depth: 9 })).not.toContain(EMAIL);
  expect(seen.calls).toHaveLength(1);
});

test("one failed segment stops the rest", async () => {
  const answer = (_, number) => (number === 1 ? refusal("InvalidRequestException") : undefined);
  const { find, seen } = await start({ answer }, { concurrency: 1, segmentBytes: 5000 });
  await expect(find("word ".repeat(20_000))).rejects.toMatchObject({ code: "InternalError" });
  await find(EMAIL);
  expect(seen.calls.length).toBeLessThanOrEqual(3);
});

test("the user's own client is used", async () => {
  const { endpoint } = await startComprehend();
  expect(await find(comprehend({ client: new ComprehendClient({ endpoint }) }), EMAIL)).toEqual(FOUND);
});

test.each([
  [{ concurency: 2 }, 'did you mean "concurrency"'],
  [{ segmentBytes: 102_400 }, "at most 100000"],
  [{ endpoint: "comprehend" }, "http or https URL"],
  [{ client: {} }, "must be a ComprehendClient"],
  [{ client: { send() {} }, region: "eu-west-1" }, "on that client"],
])("the options %j are refused", (options, message) => {
  expect(() => comprehend(options)).toThrow(message);
});
