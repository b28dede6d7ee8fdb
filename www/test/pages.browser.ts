import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { promisify } from "node:util";
import { readGuides } from "../generate/guides.ts";
import { DENO, read, ROOT } from "../generate/project.ts";
import { DIST, go, origin, press, select, status, visit } from "./site.ts";

const PHONE = { viewport: { width: 360, height: 740 } };

const paths = readdirSync(DIST, { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".html") && file !== "404.html")
  .map((file) => `/${file.replaceAll("\\", "/")}`);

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
  const page = await visit(t, "/docs/tutorial.html");
  for (const { name } of readGuides()) {
    const path = `/docs/${name}.html`;
    const link = page.locator(`.VPSidebar a[href="${path}"]`);
    assert.equal(await link.count(), 1, name);
    const refused = read(ROOT, "docs", `${name}.md`)
      .match(/^\s*\/\/ @ts-expect-error/gm);
    const messages = await select(page, path, ".twoslash-error-line");
    assert(messages.length >= (refused?.length ?? 0), name);
  }
});

test("every page loads and fits a phone, where only code and figures scroll sideways", async (t) => {
  const page = await visit(t, "/", PHONE);
  for (const path of paths) {
    await go(page, path);
    const tooWide = await page.locator("body, table:not(.figures)")
      .evaluateAll((boxes) =>
        boxes.filter((box) => box.scrollWidth > box.clientWidth)
          .map((box) => `${box.tagName}: ${box.textContent.slice(0, 60)}`)
      );
    assert.deepEqual(tooWide, [], path);
  }
});

test("on a phone, a table's sentences get the whole width, and its figures keep their row's name", async (t) => {
  const page = await visit(t, "/docs/comparison.html", PHONE);
  const cell = page.locator(".stacked td:nth-child(2)").first();
  assert((await cell.boundingBox())!.width > 300);
  assert.equal(
    await cell.evaluate((each) => getComputedStyle(each, "::before").content),
    `"${await page.locator(".stacked th:nth-child(2)").first().textContent()}"`,
  );

  await go(page, "/docs/performance.html");
  const figures = page.locator(".figures").first();
  await figures.evaluate((table) => table.scrollTo(table.scrollWidth, 0));
  assert((await figures.locator("td").first().boundingBox())!.x > 0);
});

test("the manual shows types on hover", async (t) => {
  const page = await visit(t, "/docs/flow.html");
  await page.locator(".twoslash-hover", { hasText: /^timeout$/ }).first()
    .hover();
  const popup = page.locator(".v-popper__popper--shown");
  assert.match(await popup.innerText(), /timeout<T, R.*Operation<T/s);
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

test("examples/link-check reaches every page, and finds no broken link or anchor", async () => {
  const { stderr } = await promisify(execFile)("npx", [
    "-y",
    DENO,
    "run",
    "--allow-net=127.0.0.1",
    "examples/link-check/main.ts",
    "--skip-external",
    origin(),
  ], { cwd: ROOT }).catch((error) => assert.fail(error.stdout || error));
  const reached = new Set<string>(
    stderr.match(/(?<=ok +http:\/\/[^/]+)\/\S*/g),
  );
  assert.deepEqual(
    paths.filter((path) => !reached.has(path.replace(/index\.html$/, ""))),
    [],
  );
});
