// The built page in headless Chromium. Any request that leaves the page is a fault.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { URL, fileURLToPath } from "node:url";
import { strFromU8, unzipSync } from "fflate";
import { chromium } from "playwright-core";

export const inProject = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
export const address = new URL("../../../build/web/shoal.html", import.meta.url).href;

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"] });
}

export async function visit(browser, use, width = 1200) {
  const context = await browser.newContext({ viewport: { width, height: 900 }, offline: true });
  const faults = [];
  context.on("request", (request) => {
    if (request.url() !== address && !/^(blob|data|about):/.test(request.url())) faults.push(request.url());
  });
  const page = await context.newPage();
  page.setDefaultTimeout(Number(process.env.PATIENCE_MS ?? 120_000));
  page.on("pageerror", (error) => faults.push(error.message));
  // A request that the page's own policy blocks shows only here.
  page.on("console", (message) => message.text().includes("Content Security Policy") && faults.push(message.text()));
  try {
    await page.goto(address);
    await page.locator("#page").waitFor();
    await use(page);
    assert.deepEqual(faults, []);
  } finally {
    await context.close();
  }
}

export async function understood(page) {
  await page.locator("#understood[aria-busy=false]:not(:empty)").waitFor();
  return page.locator("#understood").innerText();
}

export async function give(page, name, content) {
  await page.locator("#picker").setInputFiles({ name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });
  await page.locator("#chosen", { hasText: name }).waitFor();
  return understood(page);
}

export async function run(page) {
  await page.getByRole("button", { name: "Run", exact: true }).click();
  return page.locator(".bulletin").innerText();
}

/** The files of the archive that the page offers, and its result. */
export async function download(page) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name: "Download results" }).click()]);
  const files = unzipSync(readFileSync(await file.path()));
  return { files, result: JSON.parse(strFromU8(files["results/result.json"])) };
}
