import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { denoDoc } from "../generate/deno-doc.ts";
import { DENO, entries, read, ROOT } from "../generate/project.ts";
import { go, origin, press, status, visit } from "./site.ts";

const manual = readdirSync(join(ROOT, "docs"))
  .filter((file) => file.endsWith(".md"));
const pathOf = (file: string) => `/docs/${file.replace(/md$/, "html")}`;

test("the front page shows the README's example refused, and a program to halt", async (t) => {
  const page = await visit(t, "/");
  assert.match(
    await page.locator(".example .twoslash-error-line").first().innerText(),
    /^Missing context: \w+\n.*is not assignable/,
  );
  await status(page, "Running");
  await press(page, "Halt");
  await status(page, "Halted");
  await page.getByRole("link", { name: "Delete a binding" }).click();
  await page.getByRole("button", { name: "Wiring", pressed: true }).waitFor();
});

test("every page of docs/ is in the sidebar, with a message for each refused line", async (t) => {
  const page = await visit(t, "/");
  for (const file of manual) {
    await go(page, pathOf(file));
    const link = page.locator(`.VPSidebar a[href="${pathOf(file)}"]`);
    assert.equal(await link.count(), 1, file);
    const refused = read(ROOT, "docs", file).match(
      /^\s*\/\/ @ts-expect-error/gm,
    );
    const messages = await page.locator(".twoslash-error-line").count();
    assert(messages >= (refused?.length ?? 0), file);
  }
});

test("the manual shows types on hover", async (t) => {
  const page = await visit(t, "/docs/flow.html");
  await page.locator(".twoslash-hover", { hasText: /^timeout$/ }).first()
    .hover();
  const popup = page.locator(".v-popper__popper--shown");
  assert.match(await popup.innerText(), /timeout<T, R.*Operation<T/s);
});

test("search finds the manual and the reference, by keyboard", async (t) => {
  const page = await visit(t, "/docs/flow.html");
  await page.keyboard.press("/");
  await page.locator("#localsearch-input:focus").waitFor();
  await page.keyboard.type("createRateLimiter");
  await page.locator(`.result[href^="/docs/flow.html"]`).first().waitFor();
  await page.locator(`.result.selected[href$="#createRateLimiter"]`).waitFor();
  await page.keyboard.press("Enter");
  await page.waitForURL("**/api/core.html#createRateLimiter");
});

test("the reference has every export of every entry", async (t) => {
  const page = await visit(t, "/api/");
  for (const { page: name, exports } of denoDoc()) {
    await go(page, `/api/${name}.html`);
    const ids = await page.locator("main h3").evaluateAll((headings) =>
      headings.map(({ id }) => id)
    );
    assert.deepEqual(ids.sort(), exports.map((each) => each.name).sort());
    assert.doesNotMatch(await page.locator("main").innerText(), /\{@link/);
  }
  await go(page, "/api/core.html");
  assert.match(await page.locator("#Context + div").innerText(), /\bexpect\(/);
  assert.match(
    await page.locator("#timeout + div code").innerText(),
    /^function timeout<T, R = never>\(\s*duration: number,[^{]*;$/,
  );
});

test("no page is wider than a phone", async (t) => {
  const page = await visit(t, "/", { viewport: { width: 360, height: 740 } });
  const api = entries.map((entry) => `/api/${entry.page}.html`);
  const others = ["/", "/api/", "/playground.html"];
  for (const path of [...manual.map(pathOf), ...api, ...others]) {
    await go(page, path);
    const width = await page.evaluate(() => document.body.scrollWidth);
    assert(width <= 360, `${path} is ${width} pixels wide`);
  }
});

test("the site follows a dark system, and can be switched", async (t) => {
  const page = await visit(t, "/playground.html", { colorScheme: "dark" });
  const paper = () =>
    page.locator(".cm-gutters")
      .evaluate((each) => getComputedStyle(each).backgroundColor);
  assert.equal(await paper(), "rgb(27, 27, 31)");
  await page.getByRole("switch").click();
  await page.locator("html:not(.dark)").waitFor();
  assert.equal(await paper(), "rgb(255, 255, 255)");
});

test("examples/link-check finds no broken link", async () => {
  const { stderr } = await promisify(execFile)("npx", [
    "-y",
    DENO,
    "run",
    "--allow-net=127.0.0.1",
    "examples/link-check/main.ts",
    "--skip-external",
    origin(),
  ], { cwd: ROOT }).catch((error) => assert.fail(error.stdout || error));
  assert.match(stderr, /ok +\S+\/api\/core\.html/);
});
