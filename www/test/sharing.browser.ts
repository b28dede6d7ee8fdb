import assert from "node:assert/strict";
import { test } from "node:test";
import { deflateSync } from "node:zlib";
import type { Page } from "playwright-core";
import { editor, output, type } from "./editor.ts";
import { go, press, status, visit } from "./site.ts";

const linkTo = (source: string): string =>
  `/playground.html#program=${deflateSync(source).toString("base64url")}`;

function shows(page: Page, text: string): Promise<void> {
  return editor(page).filter({ hasText: text }).waitFor();
}

test("a link carries a program to another reader, as text, and it runs only when asked", async (t) => {
  const text = "<img src=x onerror=alert(1)> {{ 1 }} 🌳 100%";
  const source = `console.log("${text}");`;
  const sender = await visit(t, "/playground.html", {
    permissions: ["clipboard-read", "clipboard-write"],
  });
  await type(sender, source);
  await press(sender, "Share");
  await sender.getByText("Link copied").waitFor();
  const link = await sender.evaluate(() => navigator.clipboard.readText());
  assert.equal(await sender.getByLabel("Link to this code").inputValue(), link);
  assert.equal(new URL(link).search, "");
  await type(sender, "// Now that link is out of date.");
  await sender.getByLabel("Link to this code").waitFor({ state: "detached" });
  await sender.close();

  const reader = await visit(t, link);
  await reader.getByText("No type errors").waitFor();
  assert.equal(await editor(reader).textContent(), source);
  assert.equal(await reader.getByRole("status").innerText(), "Ready");
  assert.deepEqual(await output(reader), []);
  await reader.getByText("It runs only when you press Run").waitFor();
  await press(reader, "Run");
  await status(reader, "Completed");
  assert.deepEqual(await output(reader), [text]);
  assert.equal(await reader.locator("main img[onerror]").count(), 0);
});

test("no link costs the reader a draft", async (t) => {
  const page = await visit(t, "/playground.html");
  await type(page, "// my draft");
  const good = linkTo("// a program that was shared with me");

  for (
    const [fault, link, message] of [
      ["is cut short", good.slice(0, -3), /cut short or damaged/],
      ["is altered", good.replace(/(?<==.{12})../, "AA"), /damaged/],
      ["is empty", "/playground.html#program=", /damaged/],
      ["is not base 64", "/playground.html#program=%%%", /damaged/],
      ["holds too much", linkTo(" ".repeat(2_000_000)), /over 200 kB/],
      ["names no example", "/playground.html?example=x", /no such example/],
    ] as const
  ) {
    await t.test(`a link that ${fault} is refused`, async () => {
      await press(page, "Halt a loop");
      await page.evaluate(() =>
        history.replaceState({}, "", location.pathname)
      );
      await go(page, link);
      assert.match(await page.getByRole("alert").innerText(), message);
      await shows(page, "// my draft");
    });
  }

  await t.test("a good link has a draft of its own", async () => {
    await go(page, good);
    await shows(page, "shared with me");
    await type(page, "// my changes");
    await page.reload();
    await shows(page, "// my changes");
    await go(page, linkTo("// another"));
    await shows(page, "// another");
    await page.goBack();
    await shows(page, "// my changes");
    await press(page, "Halt a loop");
    await shows(page, "// my draft");
  });
});
