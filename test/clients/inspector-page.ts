import type { Browser, BrowserContext, Page } from "playwright-core";
import { expect, onTestFinished } from "vitest";

export const PATIENCE = { timeout: 20_000, interval: 25 };

/** A new tab. Its test fails if the page throws, breaks its CSP or asks for anything outside the inspector. */
export async function openInspector(
  browser: Browser | BrowserContext,
  endpoint: string,
  fragment: Record<string, string> = {},
) {
  const page = await browser.newPage();
  page.setDefaultTimeout(PATIENCE.timeout);
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => /Content Security Policy/i.test(message.text()) && faults.push(message.text()));
  const isOwn = (url: string) => url.startsWith(`${endpoint}/_refract/`) || url.startsWith("data:");
  page.on("request", (request) => isOwn(request.url()) || faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(`${endpoint}/_refract/#${new URLSearchParams(fragment)}`);
  const region = (name: string) => page.getByRole("region", { name, exact: true });
  return { page, source: region("Source"), output: region("Output"), detail: region("Request") };
}

/** Waits for the texts of all that a locator finds. */
export const textsOf = (locator: { allTextContents(): Promise<string[]> }) =>
  expect.poll(() => locator.allTextContents(), PATIENCE);

export async function drop(page: Page, name: string, text: string) {
  await page.getByRole("button", { name: "Add files" }).waitFor();
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent("main", "dragover", { dataTransfer });
  await page.getByText("Drop to store in").waitFor();
  await page.dispatchEvent("main", "drop", { dataTransfer });
}
