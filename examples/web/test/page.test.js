import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after, test } from "node:test";
import { strToU8, zipSync } from "fflate";
import { download, give, inProject, launch, run, understood, visit } from "./browser.js";

const browser = await launch();
after(() => browser.close());

const lines = readFileSync(inProject("examples/data/squid_season_simulated.csv"), "utf8").split("\n");
const north = lines.filter((line) => /^date|north/.test(line)).join("\n");
const field = (page, key) => page.locator(`[id="key-${key}"]`);

async function settle(page) {
  await field(page, "mortality").fill("0.0133");
  await field(page, "pulses").fill("auto");
  await field(page, "q_prior").fill("1.3e-3, 0.8e-3");
}

/** With its dates as Excel's serial numbers. */
function workbookOf(csv) {
  const cell = (text) => {
    if (/^\d+-/.test(text)) return `<c s="1"><v>${Date.parse(text) / 86_400_000 + 25_569}</v></c>`;
    return /^\d/.test(text) ? `<c><v>${text}</v></c>` : `<c t="inlineStr"><is><t>${text}</t></is></c>`;
  };
  const rows = csv.split("\n").map((line) => `<row>${line.split(",").map(cell).join("")}</row>`);
  return zipSync({
    "xl/workbook.xml": strToU8('<workbook><sheets><sheet name="Logbook" r:id="a"/></sheets></workbook>'),
    "xl/_rels/workbook.xml.rels": strToU8('<Relationships><Relationship Id="a" Type="x/worksheet" Target="s.xml"/></Relationships>'),
    "xl/styles.xml": strToU8('<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>'),
    "xl/s.xml": strToU8(`<worksheet><sheetData>${rows.join("")}</sheetData></worksheet>`),
  });
}

function repeated(files, command) {
  const folder = mkdtempSync(join(tmpdir(), "shoal-"));
  try {
    for (const [name, bytes] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), bytes);
    }
    const program = process.env.SHOAL_PROGRAM ?? inProject("build/test/bin/shoal");
    return JSON.parse(execFileSync(program, [command, "--config", join(folder, "shoal.toml"), "--json"], { stdio: "pipe" }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

test("the page is under 8 MB", () => assert.ok(statSync(inProject("build/web/shoal.html")).size < 8e6));

test("a season is assessed from CSV, then after a reload from a workbook, and the program repeats it", () =>
  visit(browser, async (page) => {
    assert.match(await give(page, "north.csv", north), /48 rows, 2018-07-29 to 2018-09-14 by day/);
    assert.equal(await page.locator("#understood svg").count(), 3);
    await settle(page);
    const bulletin = await run(page);
    assert.match(bulletin, /^Escapement is/);
    await page.frameLocator("iframe").locator("svg").first().waitFor();

    await page.reload();
    assert.equal(await field(page, "mortality").inputValue(), "0.0133");
    await give(page, "north.xlsx", workbookOf(north));
    assert.equal(await run(page), bulletin);
    const { files, result } = await download(page);
    const again = repeated(files, "depletion");
    assert.deepEqual(again.run.inputs, result.run.inputs);
    // With an ESS of 2,000 and a log sd of 0.5, two medians differ by an sd of 2%.
    const median = (r) => r.areas[0].posterior.escapement_t.median;
    assert.ok(Math.abs(median(again) / median(result) - 1) < 0.08);
  }));

test("a slip is marked, refused, and then corrected in place", () =>
  visit(browser, async (page) => {
    const rows = north.split("\n");
    const right = rows[44].split(",")[2];
    rows[44] = rows[44].replace(right, String(1000 * right));
    assert.match(await give(page, "slip.csv", rows.join("\n")), /look mistyped/);
    assert.equal(await page.locator("tr.suspect").count(), 1);
    await settle(page);
    assert.match(await run(page), /There is no/);
    assert.match(await page.locator("#result").innerText(), /Why, and what to do.*line 45/s);
    await understood(page);
    await page.getByLabel("catch_t on line 45").fill(right);
    await page.keyboard.press("Enter");
    assert.doesNotMatch(await understood(page), /mistyped/);
    assert.equal(await page.locator(".bulletin").count(), 0);
    assert.match(await run(page), /^Escapement is/);
    assert.equal(Buffer.from((await download(page)).files["data/slip_corrected.csv"]).toString().trim(), north);
  }));

test("an error stands beside its field, and a column is chosen where the file leaves it open", () =>
  visit(browser, async (page) => {
    assert.match(await give(page, "odd.csv", north.replace("effort", "fleet out")), /there is no column effort/);
    await page.getByLabel("The meaning of fleet out").selectOption("is effort");
    assert.match(await understood(page), /48 rows/);
    await field(page, "mortality").fill("1.3%");
    await page.keyboard.press("Enter");
    await page.locator("#error-mortality", { hasText: "write a percentage as a ratio" }).waitFor();
    assert.equal(await page.evaluate(() => document.activeElement.id), "key-mortality");
    assert.match(await give(page, "cut.xlsx", workbookOf(north).slice(0, 500)), /damaged/);
    assert.match(await give(page, "two.xlsx", readFileSync(inProject("tests/cli/two_sheets_simulated.xlsx"))), /several sheets/);
    assert.match(await page.locator("#error-sheet").innerText(), /pick one of/);
  }));

test("a run is canceled by keyboard, and the other examples run on a narrow screen", () =>
  visit(
    browser,
    async (page) => {
      await page.getByRole("button", { name: "past seasons" }).click();
      assert.match(await understood(page), /seasons, .* surveys/);
      await page.locator("#run").focus();
      await page.keyboard.press("Enter");
      await page.locator("#status", { hasText: "sampling" }).waitFor();
      await page.keyboard.press("Tab");
      await page.keyboard.press("Enter");
      assert.equal(await page.locator("#status").innerText(), "Canceled.");
      for (const [name, answer] of [["skates", /B\/BMSY/], ["A TAC", /TAC for 2027/]]) {
        await page.getByRole("button", { name }).click();
        await understood(page);
        assert.match(await run(page), answer);
        assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
      }
      const { files, result } = await download(page);
      assert.ok(Math.abs(repeated(files, "tac").tac - result.tac) < 1e-9);
    },
    360,
  ));

test("an example's settings do not pass to the user's table, and pasted labels stay text", () =>
  visit(browser, async (page) => {
    await page.getByRole("button", { name: "A simulated squid season" }).click();
    const label = "<img src=x onerror=alert(1)>";
    const cells = lines.slice(1).join("\n").replaceAll("north", label).replaceAll(",", "\t");
    await page.evaluate((text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      document.querySelector("textarea").dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }, cells);
    assert.ok((await understood(page)).includes(label));
    assert.equal(await field(page, "mortality").inputValue(), "");
    await settle(page);
    await run(page);
    const report = page.frameLocator("iframe");
    await report.getByText(label).first().waitFor();
    assert.equal((await page.locator("img").count()) + (await report.locator("img").count()), 0);
  }));

test("of a table of 100,000 rows, few are shown", () =>
  visit(browser, async (page) => {
    const days = north.split("\n");
    const rows = Array.from({ length: 100_000 }, (_, i) => `${days[1 + (i % 48)]},v${Math.floor(i / 48)}`);
    assert.match(await give(page, "large.csv", [`${days[0]},vessel`, ...rows].join("\n")), /100000 rows/);
    assert.ok((await page.locator("#understood *").count()) < 2_000);
  }));
