import { brotliCompressSync, gunzipSync, gzipSync } from "node:zlib";
import { unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { denyPii, redactPii } from "../../../lib/index.ts";
import { runTransform } from "../../../lib/testing/index.ts";
import { rawTar } from "../../support/tar.ts";

const CSV = "name,email,salary\nMaria Lopez,maria@corp-mail.org,52000\n";
const REDACTED_CSV = "name,email,salary\n[NAME],[EMAIL],52000\n";
const PNG = Buffer.from("89504e470d0a1a0a0000000d4948445200000000", "hex");
const base64 = (bytes) => Buffer.from(bytes).toString("base64");

const attachment = (name, bytes, type = "application/octet-stream") =>
  `Content-Type: ${type}\nContent-Transfer-Encoding: base64\nContent-Disposition: attachment; filename="${name}"\n\n${base64(bytes)}`;
const mailOf = (...parts) =>
  `MIME-Version: 1.0\nContent-Type: multipart/mixed; boundary="b1"\n\n${parts.map((part) => `--b1\n${part}\n`).join("")}--b1--\n`;
const run = (mail, options = {}, request = {}) => runTransform(redactPii(options), mail, request);
const redact = async (mail, options = {}) => (await run(mail, options, { key: "a.eml" })).body.toString("latin1");

/** The one attachment of the output. */
async function edited(name, bytes, options = {}) {
  const { text, counts } = await run(mailOf(attachment(name, bytes)), options);
  const [, headers, body] = /--b1\n(.*?)\n\n(.*)\n--b1--/s.exec(text);
  return { headers, counts, bytes: Buffer.from(body, /base64/.test(headers) ? "base64" : "utf8") };
}

describe("headers", () => {
  test.each([
    ['From: "Lopez, Maria" <maria@corp-mail.org>', 'From: "[NAME]" <"[EMAIL]"@redacted.invalid>'],
    ["To: =?iso-8859-1?Q?Zo=EB?= <z@corp-mail.org>", 'To: "[NAME]" <"[EMAIL]"@redacted.invalid>'],
    ["Cc: z@corp-mail.org (Quill)", 'Cc: "[NAME]" <"[EMAIL]"@redacted.invalid>'],
    ["Subject: =?utf-8?q?SSN_219-09?=\n =?utf-8?b?LTk5OTk=?=", "Subject: SSN [SSN]"],
    ["Subject: =?utf-7?q?1+-1_maria+AEA-corp-mail.org?=", "Subject: 1+1 [EMAIL]"],
    ["Subject: é 219-09-9999", `Subject: =?utf-8?b?${base64("é [SSN]")}?=`],
    ["Message-ID: <maria@corp-mail.org>", "Message-ID: <EMAIL@redacted.invalid>"],
    ["Received: from a\n\t([203.0.113.9])", "Received: from a\t([[IP_ADDRESS]])"],
    [
      "Content-Disposition: inline; filename*0*=utf-8''219-09; filename*1=-9999.txt",
      'Content-Disposition: inline; filename="[SSN].txt"',
    ],
    ["Content-Type: text/plain; a=1; a=maria@corp-mail.org", 'Content-Type: text/plain; a="1"'],
    ["To: a@corp-mail.org; b@corp-mail.org", 'To: <"[EMAIL]"@redacted.invalid>, <"[EMAIL]"@redacted.invalid>'],
    ["To: =?utf-8?q?Lopez,_Maria?= <z@corp-mail.org>", 'To: "[NAME]" <"[EMAIL]"@redacted.invalid>'],
    ["Subject: a\nmaria@corp-mail.org: hello", "Subject: a\n[EMAIL]: hello"],
    ["X-MS-Office365-Filtering: a", "X-MS-Office365-Filtering: a"],
    ["Content-Type: text/plain; maria@corp-mail.org=1", "Content-Type: text/plain"],
    ["MIME-Version: 219-09-9999", "MIME-Version: [SSN]"],
    ["Subject:   nothing\n  here", "Subject:   nothing\n  here"],
    ["To: undisclosed-recipients:;", "To: undisclosed-recipients:;"],
  ])("%j", async (header, expected) => expect(await redact(`${header}\n\nHi\n`)).toBe(`${expected}\n\nHi\n`));

  test.each(["; ", " "])("no address is cut in a long list that %j separates", async (separator) => {
    const list = Array.from({ length: 200 }, (_, at) => `maria${at}@corp-mail.org`).join(separator);
    const { text, counts } = await run(`To: ${list}\n\nHi\n`, { types: ["EMAIL"] }, { key: "a.eml" });
    expect(text).not.toMatch(/maria|corp/);
    expect(counts).toEqual({ EMAIL: 200 });
  });

  test("a replacement cannot start a header", async () => {
    const output = await redact("Subject: 219-09-9999\n\n", { replace: () => "a\nBcc: b" });
    expect(output).toBe(`Subject: =?utf-8?b?${base64("a\nBcc: b")}?=\n\n`);
  });

  test("a reply still refers to its message", async () => {
    const id = "<20250304.1a2b3c4d5e6f@corp-mail.org>";
    const [own, parent] = (await redact(`Message-ID: ${id}\nIn-Reply-To: ${id}\n\n`)).match(/<.*>/g);
    expect(own).toMatch(/^<[\da-f]{40}@redacted\.invalid>$/);
    expect(parent).toBe(own);
  });
});

describe("bodies", () => {
  const [PAY, REDACTED_PAY] = ["id,salary\n1,52000\n", "id,salary\n1,[PAY]\n"];
  test.each([
    ["in quotes", ": base64", ': "base64"', base64(REDACTED_PAY)],
    ["after a comment", ": base64", ": (a) base64", base64(REDACTED_PAY)],
    ["in lines that end with CR", "\n", "\r", `\r\r${base64(REDACTED_PAY)}\r`],
    ["twice, differently", ": base64", ": 7bit\nContent-Transfer-Encoding: base64", "This part was removed"],
  ])("an encoding that is named %s does not pass for none", async (_, from, to, expected) => {
    const mail = mailOf(attachment("a.csv", PAY)).replaceAll(from, to);
    expect(await redact(mail, { fields: { salary: "PAY" } })).toContain(expected);
  });

  test("a large picture inside a text becomes a blank", async () => {
    const picture = `${"A".repeat(76)}\n`.repeat(200_000);
    const { body, counts } = await run(`MIME-Version: 1.0\n\n<img src="data:image/png;base64,${picture}">`);
    expect(counts).toEqual({ "removed picture": 1 });
    expect(body.length).toBeLessThan(200);
  });

  test("each is read in its own encoding and charset", async () => {
    const latin = "Content-Type: text/plain; charset=iso-8859-1\nContent-Transfer-Encoding: quoted-printable\n\n";
    const html = "Content-Type: text/html; charset=utf-16le\nContent-Transfer-Encoding: base64\n\n";
    const page = (text) => base64(Buffer.from(`<p>${text}</p>`, "utf16le"));
    const mail = mailOf(`${latin}caf=E9 maria=40corp=\n-mail.org`, html + page("219-09-9999"));
    expect(await redact(mail)).toBe(mailOf(`${latin}caf=E9 [EMAIL]`, html + page("[SSN]")));
  });

  test.each([
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["UTF-16 without a BOM, and CRLF", (text) => Buffer.from(text.replaceAll("\n", "\r\n"), "utf16le")],
    ["CR alone", (text) => Buffer.from(text.replaceAll("\n", "\r"))],
  ])("a message and a mailbox that are saved with %s have their attachments redacted", async (_, save) => {
    const message = (csv, ssn) => mailOf(`Content-Transfer-Encoding: 8bit\n\nGrüße ${ssn}`, attachment("a.csv", csv));
    const mailbox = (...texts) => `From MAILER-DAEMON Tue Mar  4 10:00:00 2025\n${message(...texts)}\n`.repeat(2);
    for (const form of [message, mailbox]) {
      const expected = (await run(form(CSV, "219-09-9999"))).text;
      expect(expected).toContain(message(REDACTED_CSV, "[SSN]"));
      expect((await run(save(form(CSV, "219-09-9999")))).body).toEqual(save(expected));
    }
  });

  test("a mail without findings stays byte for byte, and denyPii serves it", async () => {
    const mail = mailOf("\nHi", attachment("a.csv", "a,b\n1,2\n")).replaceAll("\n", "\r\n");
    expect(await redact(mail)).toBe(mail);
    expect((await runTransform(denyPii(), mail)).untouched).toBe(true);
  });

  test("a forwarded message, and the text around the parts", async () => {
    const inner = (csv) => `Content-Type: message/rfc822\n\n${mailOf(attachment("a.csv", csv)).replaceAll("b1", "b2")}`;
    const mail = (csv, ssn) => `${mailOf(inner(csv)).replace("\n\n", `\n\n${ssn}\n`)}${ssn}\n`;
    expect(await redact(mail(CSV, "219-09-9999"))).toBe(mail(REDACTED_CSV, "[SSN]"));
  });

  test("an mbox, however it is split", async () => {
    const message = (from, csv) => `From ${from} Tue Mar  4 09:00:00 2025\n${mailOf(attachment("a.csv", csv))}\n`;
    for (const chunkSize of [1, 50, 100_000]) {
      const { text } = await run(message("maria@corp-mail.org", CSV).repeat(9), {}, { chunkSize });
      expect(text).toBe(message("[EMAIL]", REDACTED_CSV).repeat(9));
    }
  });

  test.each([
    ["a wrong boundary", mailOf(attachment("a.gz", gzipSync(CSV))).replace('"b1"', "other")],
    ["an early end", mailOf("\nHi\n--b1--", attachment("a.gz", gzipSync(CSV)))],
    ["a data URL", mailOf(`Content-Type: text/html\n\n<img src="data:image/gif;base64,${base64(gzipSync(CSV))}">`)],
    ["a quoted message", mailOf(`\nIt bounced:\n\n${attachment("a.gz", gzipSync(CSV))}`)],
    ["a broken header", mailOf(`Not a header\n${attachment("a.gz", gzipSync(CSV))}`)],
    ["uuencode", mailOf("\nbegin 644 a\nH4sIAAAA\n`\nend")],
    ["an unknown encoding", mailOf("Content-Transfer-Encoding: x-other\n\nH4sIAAAA")],
  ])("nothing hides behind %s", async (_, mail) => {
    expect(await redact(mail)).not.toContain("H4sI");
    await expect(runTransform(denyPii(), mail)).rejects.toThrow(/cannot be examined/);
  });

  test("an encrypted message is refused, unless it may pass", async () => {
    const mail = "MIME-Version: 1.0\nContent-Type: application/pkcs7-mime\nContent-Transfer-Encoding: base64\n\nAAAA\n";
    await expect(redact(mail)).rejects.toThrow(/encrypted/);
    expect(await redact(mail, { unreadable: "pass" })).toBe(mail);
  });
});

describe("attachments", () => {
  test("go through compression", async () => {
    expect(String(gunzipSync((await edited("a.csv.gz", gzipSync(CSV))).bytes))).toBe(REDACTED_CSV);
    const { headers, bytes } = await edited("a.csv.br", brotliCompressSync(CSV));
    expect(headers).toMatch(/application\/gzip.*filename="a.csv.gz"/s);
    expect(String(gunzipSync(bytes))).toBe(REDACTED_CSV);
  });

  test("go through archives, whose names are searched too", async () => {
    const tar = gzipSync(rawTar([{ name: `${"long/".repeat(30)}b.csv`, content: CSV }]));
    const zip = zipSync({ "219-09-9999.csv": Buffer.from(CSV), "457-55-5462.csv": Buffer.from(CSV), "a.tgz": tar });
    const files = unzipSync((await edited("a.zip", zip)).bytes);
    expect(Object.keys(files)).toEqual(["[SSN].csv", "[SSN]-1.csv", "a.tgz"]);
    expect(String(Buffer.from(files["[SSN].csv"]))).toBe(REDACTED_CSV);
    expect(String(gunzipSync(files["a.tgz"]))).toMatch(/(long\/){30}b\.csv.*\[NAME\],\[EMAIL\]/s);
  });

  test.each([
    ["salary", true],
    ["attachment.salary", true],
    ["$.attachment.salary", true],
    ["$.salary", false],
  ])("their paths go on from the mail's: %s", async (path, isReplaced) => {
    const { bytes } = await edited("a.csv.gz", gzipSync(CSV), { fields: { [path]: "PAY" } });
    expect(String(gunzipSync(bytes)).includes("[PAY]")).toBe(isReplaced);
  });

  test.each([
    ["a.bin", Buffer.alloc(600), "file", /text\/plain.*"a.bin.txt"/s],
    ["a.pdf", Buffer.from("%PDF-1.4\n"), "file", /text\/plain/],
    ["a.jpg", PNG, "picture", /image\/png.*"a.png"/s],
  ])("%s cannot be examined, so it is removed, refused or passed", async (name, content, kind, described) => {
    const { headers, bytes, counts } = await edited(name, content);
    expect(headers).toMatch(described);
    expect(bytes.includes(content)).toBe(false);
    expect(counts).toEqual({ [`removed ${kind}`]: 1 });
    await expect(runTransform(denyPii(), mailOf(attachment(name, content)))).rejects.toThrow(`examined: ${kind}`);
    expect((await edited(name, content, { unreadable: "pass" })).bytes).toEqual(content);
  });

  test("denyPii refuses an archive with a file that the archive's readers skip", async () => {
    for (const bytes of [zipSync({ "__MACOSX/._a": Buffer.from(CSV) }), rawTar([{ name: "a", content: CSV }, "a"])])
      await expect(runTransform(denyPii(), mailOf(attachment("a", bytes)))).rejects.toThrow("examined: file");
  });

  test("a truncated one is removed, and not served in part", async () => {
    expect((await edited("a.csv.gz", gzipSync(CSV).subarray(0, -4))).counts).toEqual({ "removed file": 1 });
  });

  test("past the limits, the mail is refused", async () => {
    const nested = Array.from({ length: 9 }).reduce((bytes) => gzipSync(bytes), CSV);
    await expect(edited("a.gz", nested)).rejects.toThrow(/8 levels/);
    const levels = Array.from({ length: 40 }, (_, n) => `Content-Type: multipart/mixed; boundary=n${n}\n\n--n${n}\n`);
    await expect(redact(levels.join(""))).rejects.toThrow(/32 levels/);
  });
});
