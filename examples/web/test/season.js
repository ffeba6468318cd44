// Prints the result.json of the shipped season as the page gives it. With a number, it prints the least seconds of so many runs.

import { download, launch, run, understood, visit } from "./browser.js";

const browser = await launch();
await visit(browser, async (page) => {
  await page.getByRole("button", { name: "A simulated squid season" }).click();
  await understood(page);
  const seconds = [];
  do {
    const start = performance.now();
    await run(page);
    seconds.push((performance.now() - start) / 1000);
  } while (seconds.length < Number(process.argv[2]));
  console.log(process.argv[2] ? Math.min(...seconds) : JSON.stringify((await download(page)).result));
}).finally(() => browser.close());
