import assert from "node:assert/strict";
import { test } from "node:test";
import { browse } from "../../test/browser/support.ts";
import { page as options } from "./page.ts";

const visit = browse(options);

const says = (page, text) =>
  page.getByRole("status").filter({ hasText: text }).waitFor();
const rows = (page) => page.getByRole("listitem").allTextContents();
const searchFor = (query) => (url) => url.searchParams.get("q") === query;

test("typing narrows the list, with no click first", () =>
  visit(async (page) => {
    await page.getByText("22 in the catalogue").waitFor();
    await says(page, "All trees");
    assert.equal((await rows(page)).length, 22);
    await page.keyboard.type("malus");
    await says(page, "2 found for “malus”");
    assert.deepEqual(await rows(page), [
      "Apple Malus domestica",
      "Crab apple Malus sylvestris",
    ]);
  }));

test("a burst of keystrokes makes one request", () =>
  visit(async (page) => {
    await says(page, "All trees");
    const asked = [];
    page.on("request", (request) => asked.push(new URL(request.url()).search));
    await page.clock.install({ time: 0 });
    await page.clock.pauseAt(3_600_000);
    await page.keyboard.type("pear");
    await page.clock.resume();
    await says(page, "1 found for “pear”");
    assert.deepEqual(asked.filter(Boolean), ["?q=pear"]);
  }));

test("a keystroke clears the old results, and aborts the request in flight", () =>
  visit(async (page) => {
    await says(page, "All trees");
    await page.route(searchFor("p"), () => {});
    const sent = page.waitForRequest(/q=p$/);
    await page.keyboard.type("p");
    await sent;
    await says(page, "Searching…");
    assert.deepEqual(await rows(page), []);

    const aborted = page.waitForEvent("requestfailed");
    await page.keyboard.type("each");
    assert.equal(await aborted, await sent);
    await says(page, "1 found for “peach”");
  }));

test("a failed search says why, and Enter tries again", () =>
  visit(async (page) => {
    await says(page, "All trees");
    await page.keyboard.type("blight");
    await says(page, "The search failed: the server answered 503");
    await page.route(searchFor("blight"), (it) => it.fulfill({ json: [] }));
    await page.keyboard.press("Enter");
    await says(page, "0 found for “blight”");
  }));

test("a failed count reaches its boundary, and the button tries again", () =>
  visit(async (page) => {
    await page.route("**/count", (route) => route.fulfill({ status: 500 }));
    await page.reload();
    await page.getByRole("button").waitFor();
    await page.unroute("**/count");
    await page.keyboard.press("Shift+Tab");
    await page.keyboard.press("Enter");
    await page.getByText("22 in the catalogue").waitFor();
  }));

test("markup in a query stays text", () =>
  visit(async (page) => {
    const query = "<img src=x> & q=pear #";
    await page.getByLabel("Name or species").fill(query);
    await says(page, `0 found for “${query}”`);
    assert.equal(await page.locator("img").count(), 0);
  }));
