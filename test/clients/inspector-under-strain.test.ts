import sharp from "sharp";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { startDev } from "../support/dev-server.ts";
import { launchChromium } from "./chromium.ts";
import { drop, openInspector, textsOf } from "./inspector-page.ts";

const LONG_NAME = "export-of-the-nightly-job-with-a-very-long-name-part-";
const picture = await sharp({ create: { width: 640, height: 480, channels: 3, background: "teal" } })
  .png()
  .toBuffer();
const files = {
  "seed/data/note.txt": "Hello\n",
  "seed/data/annotated.txt": "Hello\n",
  "seed/data/large.txt": "a healthy line\n".repeat(500_000),
  "seed/data/picture.png": picture,
  ...Object.fromEntries(Array.from({ length: 250 }, (_, at) => [`seed/data/many/${LONG_NAME}${1000 + at}.txt`, "x"])),
  "fail.ts": `import { mapLines, S3Error } from "s3-refract";
    export default mapLines({
      decide: ({ query }) => query.how ?? "",
      map(line, { variant }) {
        if (variant === "string") throw "just text";
        if (variant === "refuse") throw new S3Error("AccessDenied", "No.");
        for (let at = 0; at < 300 && variant; at++) console.log("step", at);
        if (variant) throw new Error("Unexpected token: <");
        return line.toUpperCase();
      },
    });`,
};
const accessPoints = {
  fail: { bucket: "data", function: "./fail.ts" },
  plain: { bucket: "data", function: "decompress" },
};

let browser;
let dev;
beforeAll(async () => {
  [browser, dev] = await Promise.all([
    launchChromium(),
    startDev({ config: { accessPoints }, files, args: ["--seed", "seed"] }),
  ]);
});
afterAll(() => Promise.all([browser?.close(), dev?.stop()]));
const open = (fragment?: Record<string, string>) => openInspector(browser, dev.endpoint, fragment);

test.each([
  ["error", /Error: Unexpected token: <\n.*fail\.ts:8/],
  ["string", /just text/],
])("the output pane shows a thrown %s, however much was logged before it", async (how, shown) => {
  const { output } = await open({ key: "note.txt", query: `how=${how}` });
  await textsOf(output.getByRole("alert")).toEqual([expect.stringMatching(shown)]);
});

test("a preview that stops reading is no failure", async () => {
  const { page, detail } = await open({ key: "large.txt" });
  await textsOf(detail).toEqual([expect.stringMatching(/Ended at\d.*stopped reading/)]);
  await textsOf(page.getByRole("option", { name: /large.txt/ })).toEqual([expect.stringMatching(/^200GET.*preview/)]);
  expect(await page.getByRole("alert").count()).toBe(0);
});

test("eight tabs all load, and all follow the requests", async () => {
  const context = await browser.newContext();
  onTestFinished(() => context.close());
  const tabs = [];
  while (tabs.length < 8) tabs.push(await openInspector(context, dev.endpoint, { key: "note.txt" }));
  await (await fetch(`${dev.endpoint}/plain/from-elsewhere.txt`)).text();
  for (const { page, output } of tabs) {
    await textsOf(output).toEqual(["HELLO"]);
    await page.getByRole("option", { name: /from-elsewhere/ }).waitFor();
    await textsOf(page.locator(".connection")).toEqual(["Live"]);
  }
});

test("finds a key by its start, shows all of its name, and keeps the focus after Show more", async () => {
  const { page } = await open({ prefix: "many/" });
  await page.getByRole("button", { name: "Show more" }).press("Enter");
  await textsOf(page.locator("a:focus")).toEqual([expect.stringContaining("1200.txt")]);
  await page.getByLabel("Find").fill(`${LONG_NAME}1249`);
  await page.keyboard.press("Enter");
  const name = page.locator(".entries .name");
  await textsOf(name).toEqual([`${LONG_NAME}1249.txt`]);
  expect(await name.evaluate((at) => at.scrollWidth <= at.clientWidth)).toBe(true);
});

test("Refresh lists a bucket that was made elsewhere", async () => {
  const { page } = await open();
  await page.getByRole("link", { name: "note.txt" }).waitFor();
  await (await fetch(`${dev.endpoint}/made-elsewhere`, { method: "PUT" })).text();
  await page.getByRole("button", { name: "Refresh" }).click();
  await textsOf(page.getByLabel("Bucket").locator("option")).toContain("made-elsewhere");
});

test("warns before an annotation's value is lost", async () => {
  const { page } = await open({ key: "annotated.txt", tab: "annotations" });
  const warnings: string[] = [];
  page.on("dialog", (dialog) => warnings.push(dialog.message()) && dialog.dismiss());
  const form = page.getByRole("form", { name: "New annotation" });
  const stored = page.getByRole("form", { name: "Annotation owner" }).getByLabel("Value");
  for (const value of ["first", "second"]) {
    await form.getByLabel("Name").fill("owner");
    await form.getByLabel("Value").fill(value);
    await form.getByRole("button", { name: "Add" }).click();
    await stored.waitFor();
  }
  await drop(page, "annotated.txt", "new");
  await expect
    .poll(() => warnings)
    .toEqual([expect.stringContaining('"owner" exists'), expect.stringContaining("1 annotation will be lost")]);
  expect(await stored.inputValue()).toBe("first");
});

test("a refusal's headers are not compared with the source's", async () => {
  const { page, output } = await open({ key: "note.txt", query: "how=refuse", tab: "headers" });
  await output.getByRole("alert").waitFor();
  await page.getByRole("row", { name: /^etag/ }).waitFor();
  expect(await page.locator(".headers ins, .headers del").count()).toBe(0);
});

test("shows a picture on each side", async () => {
  const { page } = await open({ accessPoint: "plain", key: "picture.png" });
  await textsOf(page.locator("figcaption")).toEqual(["640 × 480", "640 × 480"]);
});
