import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { startDev } from "../support/dev-server.ts";
import { rawZip } from "../transforms/decompress/zip-support.ts";
import { fixture } from "../transforms/parquet/support.ts";
import { launchChromium } from "./chromium.ts";
import { drop, openInspector, textsOf } from "./inspector-page.ts";

const MARKUP = `<img src=x onerror="throw 1"> & #%2F+.txt`;
const signing = (word: string) => `import { mapLines } from "s3-refract";
  const sign = mapLines((line, { variant }) => (console.log("<b>seen</b>"), line + " ${word} " + variant));
  export default { ...sign, decide: ({ caller }) => caller.name };`;
const SEED = {
  "seed/data/mail/note.txt": "Hello\nWrite to ada@example.org about 4111 1111 1111 1111 today\n",
  "seed/data/policy.txt": "ada@example.org\n",
  "seed/data/packed.gz": gzipSync("ada@example.org\n"),
  "seed/data/drop.zip": rawZip(["inside.txt"]),
  "seed/data/long.txt": "a line for ada@example.org\n".repeat(20_000),
  "seed/data/people.parquet": fixture("pyarrow-v1-snappy"),
  "seed/data/bytes.bin": new Uint8Array(100_000),
  "sign.ts": signing("for"),
};
const over = (name: string) => ({ bucket: "data", function: name });
const accessPoints = {
  plain: over("decompress"),
  redact: over("redact-pii"),
  policy: over("annotation-policy"),
  sign: over("./sign.ts"),
  unpack: { ...over("unpack"), keys: "output", authorize: "role" },
};
const start = (config: object) => startDev({ config, files: SEED, args: ["--seed", "seed"] });

let browser;
let dev;
beforeAll(async () => {
  [browser, dev] = await Promise.all([launchChromium(), start({ accessPoints })]);
});
afterAll(() => Promise.all([browser?.close(), dev?.stop()]));
const open = (fragment?: Record<string, string>) => openInspector(browser, dev.endpoint, fragment);

test("browses to an object, marks what changed, shows the request and keeps its place in the URL", async () => {
  const { page, source, output, detail } = await open();
  await page.getByLabel("Access point").selectOption("redact");
  await page.getByRole("link", { name: "mail/" }).click();
  await page.getByRole("link", { name: "note.txt" }).click();
  await textsOf(source.getByRole("deletion")).toEqual(["ada@example.org", "4111 1111 1111 1111"]);
  await textsOf(output.getByRole("insertion")).toEqual(["[EMAIL]", "[CREDIT_DEBIT_NUMBER]"]);
  await textsOf(detail).toEqual([expect.stringMatching(/getObjectContext.*x-amz-request-route/s)]);

  await page.getByRole("tab", { name: "Headers" }).click();
  await textsOf(page.getByRole("row", { name: /^etag/ })).toEqual([expect.stringMatching(/changed$/)]);
  await page.reload();
  await textsOf(output.getByRole("insertion")).toHaveLength(2);
  await textsOf(page.getByRole("tab", { selected: true })).toEqual([expect.stringContaining("Headers")]);
});

test("browses an access point's own keys, into an archive too", async () => {
  const { page, source, output } = await open({ accessPoint: "unpack" });
  await page.getByLabel("Keys of the").selectOption("access point");
  await page.getByRole("link", { name: /^packed \d/ }).click();
  await page.getByText("from packed.gz").waitFor();
  await textsOf(source).toEqual([expect.stringContaining("ada@example.org")]);
  await page.getByRole("link", { name: "drop.zip/" }).click();
  await page.getByRole("link", { name: "inside.txt" }).click();
  await page.getByText("from drop.zip").waitFor();
  await textsOf(output).toEqual([expect.stringContaining("inside.txt")]);
});

test("lists another client's request as it happens", async () => {
  const { page, detail } = await open();
  await page.getByText("Live", { exact: true }).waitFor();
  await (await fetch(`${dev.endpoint}/plain/absent.txt`)).text();
  await page.getByRole("option", { name: /GET plain\/absent.txt/ }).click();
  await detail.getByRole("alert").first().waitFor();
});

test("stores a dropped file, keeps markup as text, and asks before replacing", async () => {
  const { page, source, output } = await open({ accessPoint: "plain" });
  await drop(page, MARKUP, `<script>throw 1</script>${MARKUP}`);
  for (const pane of [source, output]) await textsOf(pane).toEqual([`<script>throw 1</script>${MARKUP}`]);
  await textsOf(page.getByRole("heading", { level: 2 })).toEqual([MARKUP]);
  await page.getByRole("link", { name: MARKUP }).waitFor();
  expect(await page.locator("body img, body script").count()).toBe(0);

  const asked = page.waitForEvent("dialog");
  await page.locator("[type=file]").setInputFiles({ name: MARKUP, mimeType: "text/plain", buffer: Buffer.from("new") });
  await (await asked).accept();
  await textsOf(output).toEqual(["new"]);
});

test("the output follows the object's annotations", async () => {
  const { page, output } = await open({ accessPoint: "policy", key: "policy.txt", tab: "annotations" });
  await textsOf(output).toEqual(["[EMAIL]"]);
  const added = page.getByRole("form", { name: "New annotation" });
  await added.getByLabel("Name").fill("access");
  await added.getByLabel("Value").fill("allow");
  await added.getByRole("button", { name: "Add" }).click();
  await textsOf(output).toEqual(["ada@example.org"]);

  const stored = page.getByRole("form", { name: "Annotation access" });
  await stored.getByLabel("Value").fill("deny");
  await page.keyboard.press("Control+Enter");
  await textsOf(output.getByRole("alert")).toEqual([expect.stringMatching(/AccessDenied.*denies it/)]);
  await stored.getByRole("button", { name: "Delete" }).click();
  await textsOf(output).toEqual(["[EMAIL]"]);
});

test("follows the caller, a broken build and its repair", async () => {
  const { page, output, detail } = await open({ accessPoint: "sign", key: "policy.txt" });
  await page.getByLabel("Caller").fill("grace");
  await page.keyboard.press("Enter");
  await textsOf(output).toEqual(["ada@example.org for grace"]);
  await textsOf(detail).toEqual([expect.stringContaining("<b>seen</b>")]);

  const buildError = page.getByRole("alert").filter({ hasText: "sign did not build" });
  writeFileSync(join(dev.dir, "sign.ts"), "export default (;");
  await textsOf(buildError).toEqual([expect.stringContaining("sign.ts:1")]);
  writeFileSync(join(dev.dir, "sign.ts"), signing("to"));
  await textsOf(output).toEqual(["ada@example.org to grace"]);
  expect(await buildError.count()).toBe(0);
});

test("shows Parquet as a table, and marks the cells that changed", async () => {
  const { source, output } = await open({ accessPoint: "redact", key: "people.parquet" });
  await textsOf(output.locator("tbody tr:first-child td:nth-child(-n + 3) ins")).toEqual(["[EMAIL]", "null"]);
  await textsOf(source.getByRole("deletion").first()).toEqual(["user0@corp-mail.org"]);
});

test("shows the start of long and binary objects, and the inside of compressed ones", async () => {
  const { page, source, output } = await open({ accessPoint: "redact", key: "long.txt" });
  await page.getByText("1,000 lines changed in the part shown").waitFor();
  expect(await output.locator(".line").count()).toBe(1000);
  await page.getByRole("link", { name: "packed.gz" }).click();
  await textsOf(source.getByRole("deletion")).toEqual(["ada@example.org"]);
  await page.getByRole("link", { name: "bytes.bin" }).click();
  await textsOf(source).toEqual([expect.stringMatching(/^Only the start is shown\.0000 {2}00 00/)]);
  expect(await source.locator(".line").count()).toBe(512);
});

test("works by keyboard alone, with the focus in sight", async () => {
  const { page, output } = await open({ accessPoint: "plain" });
  const focused = page.locator(":focus-visible");
  async function pressUntil(key: string, text: string) {
    for (let presses = 0; presses < 30; presses++) {
      await page.keyboard.press(key);
      const [name, outline] = await focused.evaluate((at) => [at.textContent, getComputedStyle(at).outlineStyle]);
      expect(outline).toBe("solid");
      if (name.startsWith(text)) return;
    }
    throw new Error(`${key} never reached ${text}.`);
  }
  await page.getByRole("link", { name: "mail/" }).waitFor();
  await pressUntil("Tab", "mail/");
  await page.keyboard.press("Enter");
  await page.getByRole("link", { name: "note.txt" }).waitFor();
  await pressUntil("ArrowDown", "note.txt");
  await page.keyboard.press("Enter");
  await textsOf(output).toEqual([expect.stringContaining("Hello")]);
  await pressUntil("Tab", "Requests");
  await pressUntil("ArrowRight", "Annotations");
  await page.getByRole("form", { name: "New annotation" }).waitFor();
});

test("with users, asks for the token, takes it from the link, and says when the server has gone", async () => {
  const user = (name: string, allow: string[]) => ({ accessKeyId: name, secretAccessKey: "made-up", allow });
  const guarded = await start({ accessPoints, users: { ada: user("ada", ["sign"]), bob: user("bob", ["plain"]) } });
  onTestFinished(() => guarded.stop());
  const token = /#token=(\S+)/.exec(guarded.output())?.[1] ?? "";
  const { page, output } = await openInspector(browser, guarded.endpoint, { accessPoint: "sign", key: "policy.txt" });
  await page.getByLabel("Token").fill("wrong");
  await page.keyboard.press("Enter");
  await page.getByText("That token was refused").waitFor();
  await page.getByLabel("Token").fill(token);
  await page.keyboard.press("Enter");
  await textsOf(output).toEqual(["ada@example.org for ada"]);
  await page.getByLabel("Caller").selectOption("bob");
  await textsOf(output.getByRole("alert")).toEqual([expect.stringContaining("AccessDenied")]);

  const { page: linked } = await openInspector(browser, guarded.endpoint, { token });
  await linked.getByRole("link", { name: "policy.txt" }).waitFor();
  expect(linked.url()).not.toContain(token);
  await guarded.stop();
  await linked.getByText("Disconnected").waitFor();
});
