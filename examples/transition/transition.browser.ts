import assert from "node:assert/strict";
import { test } from "node:test";
import { browse } from "../../test/browser/support.ts";
import { page as options } from "./page.ts";

const visit = browse(options);

/** Makes transitions so slow that they end only when a test finishes them. */
const slowly = (body) =>
  visit(async (page) => {
    await page.addStyleTag({ content: ".slide { transition-duration: 1e4s }" });
    await finish(page);
    await body(page);
  });

const finish = (page) =>
  page.evaluate(() => document.getAnimations().forEach((it) => it.finish()));

/** Each sliding element in `parent`, with what it is doing. */
const sliding = (page, parent) =>
  page.locator(`${parent} .slide`).evaluateAll((elements) =>
    elements.map((element) => {
      const [still, moving] = element.classList.contains("shown")
        ? ["shown", "entering"]
        : ["stranded", "leaving"];
      const phase = element.getAnimations().length > 0 ? moving : still;
      return `${element.dataset.key ?? "notice"} ${phase}`;
    })
  );

const toggle = (page) => page.locator("#toggle").press("Enter");
const state = (page) => page.locator("#state").textContent();
const remove = (page, name) => page.getByLabel(`Remove ${name}`).press("Enter");

async function add(page, name) {
  await page.locator("#name").fill(name);
  await page.keyboard.press("Enter");
}

test("an element enters, and its scope stays open until it has left", () =>
  slowly(async (page) => {
    await toggle(page);
    assert.deepEqual(await sliding(page, "#single"), ["notice entering"]);
    await finish(page);
    await toggle(page);
    assert.deepEqual(await sliding(page, "#single"), ["notice leaving"]);
    assert.equal(await state(page), "Its scope is closing");
    await finish(page);
    await page.getByText("Its scope has closed").waitFor();
    assert.deepEqual(await sliding(page, "#single"), []);
  }));

for (const clicks of [20, 21]) {
  test(`${clicks} quick toggles never make two, and the last one wins`, () =>
    visit(async (page) => {
      const most = await page.evaluate(async (clicks) => {
        let most = 0;
        for (let click = 0; click < clicks; click++) {
          document.querySelector("#toggle").click();
          most = Math.max(
            most,
            document.querySelector("#single").children.length,
          );
          if (click % 3) await new Promise((go) => setTimeout(go, click * 4));
        }
        return most;
      }, clicks);
      assert.equal(most, 1);
      await page.getByText(clicks % 2 ? "is open" : "has closed").waitFor();
      await page.waitForFunction(() => document.getAnimations().length === 0);
      assert.deepEqual(
        await sliding(page, "#single"),
        clicks % 2 ? ["notice shown"] : [],
      );
    }));
}

test("rows enter in their place and leave from it, and the rest stay still", () =>
  slowly(async (page) => {
    await add(page, "Fig");
    await add(page, "Apple");
    await remove(page, "Pear");
    assert.deepEqual(
      await sliding(page, "#rows"),
      ["Apple shown", "Fig entering", "Pear leaving", "Quince shown"],
    );
    assert.equal(await page.locator(":focus").getAttribute("id"), "name");
    await finish(page);
    await page.getByText("Pear").waitFor({ state: "detached" });
  }));

test("a key that comes back while it leaves enters once it has left", () =>
  slowly(async (page) => {
    await remove(page, "Pear");
    await add(page, "Pear");
    const around = (pear) => ["Apple shown", pear, "Quince shown"];
    assert.deepEqual(await sliding(page, "#rows"), around("Pear leaving"));
    await finish(page);
    await page.locator("[data-key=Pear].shown").waitFor({ state: "attached" });
    assert.deepEqual(await sliding(page, "#rows"), around("Pear entering"));
  }));

test("rows leave together when the list's own scope ends", () =>
  slowly(async (page) => {
    await page.evaluate(() => dispatchEvent(new Event("pagehide")));
    assert.deepEqual(
      await sliding(page, "#rows"),
      ["Apple leaving", "Pear leaving", "Quince leaving"],
    );
    await finish(page);
    await page.waitForFunction(() => !document.querySelector("li"));
  }));

test("teardown does not wait for a transition that was cancelled", () =>
  slowly(async (page) => {
    await page.getByText("Clear").press("Enter");
    await page.addStyleTag({ content: "#rows { display: none }" });
    await page.waitForFunction(() => !document.querySelector("li"));
  }));

test("with reduced motion there is no transition to wait for", () =>
  visit(async (page) => {
    await toggle(page);
    assert.deepEqual(await sliding(page, "#single"), ["notice shown"]);
    await toggle(page);
    assert.deepEqual(await sliding(page, "#single"), []);
  }, { reducedMotion: "reduce" }));

test("markup in a name stays text", () =>
  visit(async (page) => {
    const name = '"><img src=x>';
    await add(page, name);
    await page.getByText(name).waitFor();
    assert.equal(await page.locator("img").count(), 0);
  }));
