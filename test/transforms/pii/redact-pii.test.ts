import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { builtInDetector, denyPii, redactPii } from "../../../lib/index.ts";
import { runTransform } from "../../../lib/testing/index.ts";

const KEY = "0123456789abcdef";
const CARD = "4111 1111 1111 1111";
const redact = async (options, text, request = {}) =>
  String((await runTransform(redactPii(options), text, request)).body);
const detector = (detect) => ({ name: "mine", detect });
const finding = (start, end, type = "TICKET", score = 1) => ({ type, start, end, score });

describe("by default", () => {
  test.each([
    ["SSN 219-09-9999 ana@example.org é", "SSN [SSN] [EMAIL] é"],
    [`${CARD} ok`, "[CREDIT_DEBIT_NUMBER] ok"],
    ["date of birth: 1984-03-09", "date of birth: [DATE_TIME]"],
    ["GET /find?q=ana%40example.org 200", "GET /find?q=[EMAIL] 200"],
    ['{"t":1700000123456,"c":4111111111111111}', '{"t":1700000123456,"c":"[CREDIT_DEBIT_NUMBER]"}'],
    ['{"to":"ana\\u0040example.org"}', '{"to":"[EMAIL]"}'],
    ["\x1b[1;32m219-09-9999\x1b[0m \x1b[31m10.0.0.1\x1b[m", "\x1b[1;32m[SSN]\x1b[0m \x1b[31m[IP_ADDRESS]\x1b[m"],
    ['{"log":"\\u001b[32m219-09-9999\\u001b[0m"}', '{"log":"\\u001b[32m[SSN]\\u001b[0m"}'],
    ["", ""],
  ])("%j becomes %j, however it is split", async (text, expected) => {
    for (const chunkSize of [1, 2, 3, 7, 1000]) expect(await redact({}, text, { chunkSize })).toBe(expected);
  });

  test.each([
    "1700000123456 123e4567-e89b-12d3-a456-426614174000 2025-03-04 09:00",
    "see https://example.org/docs on March 4, 2025",
    '{"product_name":"Blue Widget","hostname":"web-1","phone":"iPhone","email":null,"password":""}',
    '[{"name":"Blue Widget"},{"name":"Monthly Sales Report"},{"name":"Garden Hose"}]',
    '{"name":"Production Web Server"}',
    '{"product":{"name":"Walnut Desk"},"address":"0x7ffe"}',
  ])("%j stays", async (text) => expect(await redact({}, text)).toBe(text));

  test.each([
    ["last_name", "zzyx", "NAME"],
    ["firstName", "Quill", "NAME"],
    ["name", "Zhuoqx Brown", "NAME"],
    ["name", "Mark Hill", "NAME"],
    ["name", "王小明", "NAME"],
    ["customer", "김 민준", "NAME"],
    ["name", "محمد عبد الله", "NAME"],
    ["Customer Name", "xu", "NAME"],
    ["SSN", "219099999", "SSN"],
    ["dob", "03/09/84", "DATE_TIME"],
    ["Mobile No.", "5550143", "PHONE"],
    ["zip_code", "02139", "ADDRESS"],
    ["address_line_1", "Rose Cottage", "ADDRESS"],
    ["password", "correct horse", "PASSWORD"],
  ])("the field %s vouches for %j", async (field, value, type) => {
    expect(await redact({}, JSON.stringify({ [field]: value }))).toBe(JSON.stringify({ [field]: `[${type}]` }));
    expect(await redact({}, `id,${field}\n7,${value}\n`, { key: "a.csv" })).toBe(`id,${field}\n7,[${type}]\n`);
  });

  test("one word in a column of places is no name, unless the user lists it", async () => {
    const text = "id,name,homeCity,state\n1,Maria Lopez,Austin,Virginia\n2,James Chen,Sarah Miller,Georgia\n";
    const expected = "id,name,homeCity,state\n1,[NAME],Austin,Virginia\n2,[NAME],[NAME],Georgia\n";
    expect(await redact({}, text, { key: "a.csv" })).toBe(expected);
    expect(await redact({ deny: { NAME: ["Austin"] } }, text, { key: "a.csv" })).toBe(
      expected.replace("Austin", "[NAME]"),
    );
  });

  test("user metadata and the file name are redacted", async () => {
    const metadata = { "last-name": "zzyx", note: "ask ana@example.org", batch: "7" };
    const headers = { metadata, contentDisposition: 'attachment; filename="for ana@example.org"' };
    expect((await runTransform(redactPii(), "hello", { headers })).headers).toMatchObject({
      metadata: { "last-name": "[NAME]", note: "ask [EMAIL]", batch: "7" },
      contentDisposition: 'attachment; filename="for [EMAIL]"',
    });
  });

  test("binary content is refused, unless the options let it pass", async () => {
    const png = Buffer.from("89504e470d0a1a0a0000000d49484452", "hex");
    for (const transform of [redactPii, denyPii]) {
      await expect(runTransform(transform(), png)).rejects.toMatchObject({ code: "UnexpectedContent" });
      expect((await runTransform(transform({ unreadable: "pass" }), png)).untouched).toBe(true);
    }
    expect(await redact({ unreadable: "pass" }, "ana@example.org")).toBe("[EMAIL]");
  });
});

describe.each(["people.csv", "orders.json", "support-ticket.txt"])("the sample %s", (key) => {
  const text = readFileSync(`samples/samples/${key}`, "utf8").replace(/Springfield|A-2041/, "$& é");
  const utf16 = (value) => Buffer.from(`\ufeff${value}`, "utf16le");

  test.each(
    Object.entries({
      BOM: (value) => Buffer.from(`\ufeff${value}`),
      CRLF: (value) => Buffer.from(value.replaceAll("\n", "\r\n")),
      "UTF-16LE": utf16,
      "UTF-16BE": (value) => utf16(value).swap16(),
      "Windows-1252": (value) => Buffer.from(value, "latin1"),
      "empty rows": (value) => Buffer.from(`\n${value.replaceAll("\n", "\n\n")}`),
      ...(key.endsWith(".csv") && {
        semicolons: (value) => Buffer.from(value.replaceAll(",", ";")),
        tabs: (value) => Buffer.from(value.replaceAll(",", "\t")),
        title: (value) => Buffer.from(`Accounts, all plans\n\n${value}`),
        capitals: (value) => Buffer.from(value.toUpperCase()),
      }),
    }),
  )("saved with %s gives the clean result in that form", async (_, save) => {
    const clean = await redact({}, text, { key });
    expect(clean).not.toMatch(/Marta|Ellison|Okafor|example\.org|555|4111/i);
    expect((await runTransform(redactPii(), save(text), { key })).body.toString("latin1")).toBe(
      save(clean).toString("latin1"),
    );
  });
});

describe("replacement", () => {
  test.each([
    [{ mask: "#" }, "################### ###############"],
    [{ replace: { CREDIT_DEBIT_NUMBER: "last4" } }, "***************1111 [EMAIL]"],
    [{ mask: "x", replace: { EMAIL: "type" } }, "xxxxxxxxxxxxxxxxxxx [EMAIL]"],
    [{ replace: { default: ({ type, text }) => `<${type[0]}${text.length}>` } }, "<C19> <E15>"],
    [{ types: ["EMAIL"] }, `${CARD} [EMAIL]`],
  ])("%j gives %j", async (options, expected) => {
    expect(await redact(options, `${CARD} ana@example.org`)).toBe(expected);
  });

  test("last4 keeps nothing of a short value", async () => {
    expect(await redact({ replace: "last4" }, '{"pin":"1234"}')).toBe('{"pin":"****"}');
  });

  test("a pseudonym follows the value and the key, not the spelling", async () => {
    const text = '["Ana@Example.org","ana\\u0040example.org","bo@example.org"]';
    const tokens = async (pseudonymKey) => JSON.parse(await redact({ replace: "pseudonym", pseudonymKey }, text));
    const [ana, anaAgain, bo] = await tokens(KEY);
    expect(ana).toMatch(/^EMAIL_[0-9a-f]{20}$/);
    expect([anaAgain === ana, bo === ana, (await tokens(`${KEY}!`))[0] === ana]).toEqual([true, false, false]);
    const settings = (pseudonymKey) => JSON.stringify(redactPii({ pseudonymKey }).settings);
    expect(settings(KEY)).not.toBe(settings(`${KEY}!`));
    expect(settings(KEY)).not.toContain(KEY);
  });
});

describe("hooks", () => {
  test.each([
    [{ patterns: { BADGE: /\bE-\d{4}\b/ } }, "E-1234, E-12", "[BADGE], E-12"],
    [{ patterns: { USERNAME: /u_\d+/ } }, "by u_17", "by [USERNAME]"],
    [
      { types: ["SSN"], deny: ["project falcon", "青龍"] },
      "Project\nFALCON, falcons, 是青龍的",
      "[REDACTED], falcons, 是[REDACTED]的",
    ],
    [
      { allow: ["Help@example.org", /.*@corp\.example/] },
      "help@example.org a@corp.example a.help@example.org",
      "help@example.org a@corp.example [EMAIL]",
    ],
    [
      { fields: { "Pay Rate": "SALARY", "owner.email": "keep" } },
      '{"pay_rate":5,"owner":{"email":"a@b.org"},"email":"a@b.org"}',
      '{"pay_rate":"[SALARY]","owner":{"email":"a@b.org"},"email":"[EMAIL]"}',
    ],
    [
      { mask: "*", detectors: [detector(() => [finding(0, 4), finding(2, 6), finding(7, 8, "TICKET", 0.4)])] },
      "abcdef gh",
      "****** gh",
    ],
    [
      { detectors: [builtInDetector(), detector(async () => [finding(0, 3)])] },
      "T-1 ana@example.org",
      "[TICKET] [EMAIL]",
    ],
  ])("%j", async (options, text, expected) => expect(await redact(options, text)).toBe(expected));

  test.each([
    ["throws", (text) => JSON.parse(text), "InternalError"],
    ["rejects", (text) => Promise.reject(new Error(`cannot read\n    at ${text}`)), "InternalError"],
    ["hangs", () => new Promise(() => {}), "ServiceUnavailable"],
    ["returns nothing", () => undefined, "InternalError"],
    ["points past the text", () => [finding(0, 99)], "InternalError"],
    ["gives no score", () => [{ type: "NAME", start: 0, end: 1 }], "InternalError"],
    ["puts the value in the type", (text) => [finding(0, 1, text)], "InternalError"],
  ])("a detector that %s fails the request, and the error holds no text", async (_, detect, code) => {
    const error = await redact({ detectors: [detector(detect)], detectorTimeoutSeconds: 0.05 }, "s3cret").catch(
      (e) => e,
    );
    expect(error.code).toBe(code);
    expect(`${error.stack} ${error.cause?.stack}`).not.toContain("s3cret");
  });

  test("a pattern that backtracks without end is stopped", async () => {
    await expect(redact({ patterns: { SLOW: /(a+)+$/ } }, `${"a".repeat(60)}!`)).rejects.toThrow("did not answer");
  });

  test("decide overrides the payload, which overrides the options", async () => {
    const decide = ({ caller }) => ({ admin: "exempt", support: { replace: "last4" } })[caller.name];
    const as = (name, payload) => redact({ decide, mask: "#" }, CARD, { caller: { name }, payload });
    const payload = '{"mask_mode":"REPLACE_WITH_PII_ENTITY_TYPE"}';
    expect(
      await Promise.all([as("admin", payload), as("support", payload), as("guest", payload), as("guest", "")]),
    ).toEqual([CARD, "###############1111", "[CREDIT_DEBIT_NUMBER]", "#".repeat(19)]);
    await expect(redact({ decide: () => ({ type: ["SSN"] }) }, CARD)).rejects.toThrow('did you mean "types"');
  });
});

describe("settings", () => {
  test.each([
    [{ pii_entity_types: ["ssn"], mask_mode: "MASK", mask_character: "x" }, "xxxxxxxxxxx a@b.org 2025-03-04"],
    [{ pii_entity_types: "ALL", confidence_threshold: "0.5", language_code: "en" }, "[SSN] [EMAIL] [DATE_TIME]"],
    [{ pii: { types: ["EMAIL"] }, headers: {} }, "219-09-9999 [EMAIL] 2025-03-04"],
  ])("the payload %j gives %j", async (payload, expected) => {
    expect(await redact({}, "219-09-9999 a@b.org 2025-03-04", { payload: JSON.stringify(payload) })).toBe(expected);
  });

  test.each([
    ['{"pii_entity_type":["SSN"]}', 'did you mean "pii_entity_types"'],
    ['{"pii_entity_types":["EMIAL"]}', 'did you mean "EMAIL"'],
    ['{"pii_entity_types":[]}', "at least 1 item"],
    ['{"confidence_threshold":0.2}', "at least 0.5"],
    ['{"pii":{"feilds":{}}}', 'did you mean "fields"'],
    ['{"mask_mode":', "is not JSON"],
  ])("the payload %s is refused", async (payload, message) => {
    const refusal = { code: "InvalidRequest", message: expect.stringContaining(message) };
    await expect(redact({}, "text", { payload })).rejects.toMatchObject(refusal);
  });

  test.each([
    [{ type: ["SSN"] }, 'did you mean "types"'],
    [{ types: ["EMIAL"] }, 'did you mean "EMAIL"'],
    [{ mask: "**" }, "one visible character"],
    [{ replace: { EMIAL: "mask" } }, 'did you mean "EMAIL"'],
    [{ replace: "pseudonym" }, "pseudonymKey is missing"],
    [{ fields: { note: "kep" } }, '"keep" or a type'],
    [{ detectors: [builtInDetector] }, "must be a detector"],
    [{ detectors: [] }, "nothing would be searched"],
  ])("the options %j are refused", (options, message) => expect(() => redactPii(options)).toThrow(message));
});
