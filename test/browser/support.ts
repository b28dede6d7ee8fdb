import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { after, before } from "node:test";
import { chromium } from "playwright-core";
import { createScope, suspend } from "@espalier/core";
import { usePage } from "../../examples/serve-page.ts";

function findChromium() {
  const found = process.env.CHROMIUM ||
    (process.env.PATH ?? "").split(delimiter)
      .flatMap((folder) =>
        ["chromium", "chromium-browser", "google-chrome"]
          .map((name) => join(folder, name))
      )
      .find((path) => existsSync(path));
  if (found) return found;
  throw new Error(
    "Cannot find Chromium: put it on PATH, or set CHROMIUM to its full path",
  );
}

/**
 * Serves a page and starts Chromium for the tests of one file. Returns a function
 * that runs `body` on a fresh tab, and fails if the page has an uncaught error.
 * The tabs share a window, which is slow to open, unless they have `settings`.
 */
export function browse(options) {
  const [scope, destroy] = createScope();
  let browser, shared, address;
  before(async () => {
    address = await new Promise((resolve, reject) =>
      scope.run(function* () {
        resolve(yield* usePage(options));
        yield* suspend();
      }).catch(reject)
    );
    browser = await chromium.launch({
      executablePath: findChromium(),
      args: ["--disable-gpu", "--disable-quic"],
    });
    shared = await browser.newContext();
    // The window would close with its last tab.
    await shared.newPage();
  });
  after(async () => {
    await browser?.close();
    await destroy();
  });

  return async (body, settings) => {
    const page =
      await (settings ? browser.newPage(settings) : shared.newPage());
    const uncaught = [];
    page.on("pageerror", (error) => uncaught.push(error));
    page.setDefaultTimeout(20_000);
    try {
      await page.goto(address);
      await body(page);
      assert.deepEqual(uncaught, []);
    } finally {
      await page.close();
    }
  };
}
