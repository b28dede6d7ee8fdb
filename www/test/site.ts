import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join } from "node:path";
import process from "node:process";
import { after, before, type TestContext } from "node:test";
import {
  type Browser,
  type BrowserContextOptions,
  chromium,
  type Page,
} from "playwright-core";
import { WWW } from "../generate/project.ts";

export const DIST = join(WWW, ".vitepress/dist");

const TYPES: Record<string, string> = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
};

/** As plain as a static host can be, so that the site relies on no rewriting. */
const server = createServer(async (request, response) => {
  const { pathname } = new URL(request.url!, "http://localhost");
  const file = join(DIST, pathname.replace(/\/$/, "/index.html"));
  const body = await readFile(file).catch(() => undefined);
  response.writeHead(body ? 200 : 404, {
    "content-type": TYPES[extname(file)] ?? "application/octet-stream",
  }).end(body);
});

let browser: Browser | undefined;

function findChromium(): string {
  const found = process.env.CHROMIUM ??
    process.env.PATH?.split(delimiter)
      .map((folder) => join(folder, "chromium")).find(existsSync);
  assert(found, "Cannot find chromium: put it on PATH, or set CHROMIUM to it");
  return found;
}

before(async () => {
  await new Promise<void>((ready) => server.listen(0, "127.0.0.1", ready));
  browser = await chromium.launch({
    executablePath: findChromium(),
    args: ["--disable-gpu", "--disable-quic"],
  });
});

after(async () => {
  await browser?.close();
  server.closeAllConnections();
  server.close();
});

export function origin(): string {
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Opens a page of the built site. The test fails if it throws, logs an error or asks another host for anything. */
export async function visit(
  t: TestContext,
  path: string,
  options?: BrowserContextOptions,
): Promise<Page> {
  const context = await browser!.newContext({ baseURL: origin(), ...options });
  context.setDefaultTimeout(60_000);
  const faults: string[] = [];
  await context.route((url) => url.origin !== origin(), (route) => {
    faults.push(`asked for ${route.request().url()}`);
    return route.abort();
  });
  const page = await context.newPage();
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => {
    if (message.type() === "error") faults.push(message.text());
  });
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  await go(page, path);
  return page;
}

/** Loads a page, and waits until it answers to input. */
export async function go(page: Page, path: string): Promise<void> {
  await page.goto(path);
  await page.locator("#app").waitFor({ state: "attached" });
  await page.waitForFunction(() =>
    "__vue_app__" in document.querySelector("#app")!
  );
}

/** The elements of a built page that match `selector`. Far quicker than loading the page. */
export function select(
  page: Page,
  path: string,
  selector: string,
): Promise<{ id: string; text: string; href: string }[]> {
  return page.evaluate(async ([path, selector]) => {
    const response = await fetch(path);
    const html = new DOMParser()
      .parseFromString(await response.text(), "text/html");
    return [...html.querySelectorAll(selector)].map((element) => {
      const url = new URL(element.getAttribute("href") ?? "", response.url);
      const href = url.pathname + url.search + url.hash;
      return { id: element.id, text: element.textContent, href };
    });
  }, [path, selector]);
}

export function press(page: Page, name: string): Promise<void> {
  return page.getByRole("button", { name, exact: true }).click();
}

export function status(page: Page, text: string): Promise<void> {
  return page.getByRole("status").filter({ hasText: text }).waitFor();
}
