// Holds Chromium to the same expectations as page.test.ts holds the checker.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";
import { browse } from "../../test/browser/support.ts";
import { bytesOf, SAMPLES } from "./samples.ts";

const inTab = browse({
  html: new URL("../../test/browser/pages/blank.html", import.meta.url),
  script: new URL("../../test/browser/pages/core.ts", import.meta.url),
});

function visit(listener, body) {
  return inTab(async (page) => {
    const server = createServer(listener).listen(0, "127.0.0.1");
    await once(server, "listening");
    try {
      await body(page, `http://127.0.0.1:${server.address().port}`);
    } finally {
      server.close();
      server.closeAllConnections();
    }
  });
}

/** Runs in the page. */
function hyperlinks() {
  const within = (root) =>
    [...root.querySelectorAll("*")].flatMap((element) => [
      ...(element instanceof HTMLAnchorElement && element.href
        ? [element]
        : []),
      ...(element.shadowRoot ? within(element.shadowRoot) : []),
    ]);
  return within(document).map(({ pathname, search }) => pathname + search);
}

for (const [title, sample] of Object.entries(SAMPLES)) {
  test(`Chromium reads ${title}`, () => {
    const { type, anchors = [], decoys = [], malformed = false } = sample;
    const loaded = new Set();
    return visit(({ url }, response) => {
      if (url === "/") {
        response.writeHead(200, { "content-type": type }).end(bytesOf(sample));
      } else {
        if (url !== "/favicon.ico") loaded.add(url);
        response.writeHead(404).end();
      }
    }, async (page, origin) => {
      await page.goto(origin);
      const links = [...loaded, ...await page.evaluate(hyperlinks)];
      assert.deepEqual(links.sort(), sample.links);
      const found = await page.evaluate(
        (ids) =>
          ids.filter((id) => {
            location.hash = id;
            return document.querySelector(":target");
          }),
        [...anchors, ...decoys],
      );
      assert.deepEqual(found, anchors);
      assert.equal(
        await page.evaluate(() => !!document.querySelector("parsererror")),
        malformed,
      );
    });
  });
}

test("Chromium keeps a fragment through a redirect, unless that ends in #", () =>
  visit(({ url }, response) => {
    const location = { "/keep": "/", "/clear": "/#" }[url];
    if (location) response.writeHead(302, { location }).end();
    else response.writeHead(200, { "content-type": "text/html" }).end();
  }, async (page, origin) => {
    for (const [path, hash] of [["/keep", "#x"], ["/clear", ""]]) {
      await page.goto(`${origin}${path}#x`);
      assert.equal(await page.evaluate(() => location.hash), hash);
    }
  }));
