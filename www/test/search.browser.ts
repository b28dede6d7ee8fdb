import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { SUBJECTS } from "../.vitepress/search/vocabulary.ts";
import { readGuides } from "../generate/guides.ts";
import { visit } from "./site.ts";

/** Each query, and the page of docs/ that must come first for it. */
const FIRST: Record<string, string> = {
  "cancel": "lifetimes",
  "debounce": "pipelines",
  "mutex": "recipes/mutex",
  "backpressure": "pipelines",
  "fetch": "recipes/fetch",
  "websocket": "recipes/websocket",
  "dependency injection": "contexts",
  // Other spellings and forms
  "back-pressure": "pipelines",
  "Web Sockets": "recipes/websocket",
  "clean up": "cleanup",
  "cancellation": "lifetimes",
  "debouncing": "pipelines",
  "how do I cancel a task": "lifetimes",
  // Synonyms
  "lock": "recipes/mutex",
  "nursery": "lifetimes",
  "subprocess": "processes",
  "fake timers": "testing",
  // Words that the vocabulary does not list, and that the reference has too
  "useTaskMap": "keyed",
  "acquire": "cleanup",
  "Suspense": "react",
};

/** The addresses that the search box lists for `query`, in order. */
async function search(page: Page, query: string): Promise<string[]> {
  const results = page.locator(".result");
  const input = page.locator("#localsearch-input");
  // The list is replaced some time after typing, and two queries may give the same list.
  await input.fill("");
  await results.first().waitFor({ state: "detached" });
  await input.fill(query);
  await results.first().waitFor();
  return await results.evaluateAll((links) =>
    links.map((link) => link.getAttribute("href")!)
  );
}

test("the search box", async (t) => {
  const page = await visit(t, "/docs/glossary.html");
  // Excerpts would load every page that is found.
  await page.evaluate(() =>
    localStorage.setItem("vitepress:local-search-detailed-list", "false")
  );
  await page.keyboard.press("/");
  await page.locator("#localsearch-input:focus").waitFor();

  for (const [query, guide] of Object.entries(FIRST)) {
    await t.test(`finds ${guide} first for "${query}"`, async () => {
      const [first] = await search(page, query);
      assert.equal(first.split("#")[0], `/docs/${guide}.html`);
    });
  }

  await t.test("keeps an export's entry in sight, however common its name", async () => {
    assert((await search(page, "run")).includes("/api/core-tasks.html#run"));
  });

  await t.test("lists an export's entry too, which the keyboard can open", async () => {
    const entry = "/api/core-flow.html#createRateLimiter";
    const found = await search(page, "createRateLimiter");
    assert(found.slice(0, 5).includes(entry), found.join("\n"));
    for (const _ of found.slice(0, found.indexOf(entry))) {
      await page.keyboard.press("ArrowDown");
    }
    await page.keyboard.press("Enter");
    await page.waitForURL(`**${entry}`);
  });
});

test("the vocabulary names only pages that exist", () => {
  const names = readGuides().map(({ name }) => name);
  const missing = Object.keys(SUBJECTS).filter((name) => !names.includes(name));
  assert.deepEqual(missing, []);
});
