import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";
import { start } from "../../test/host/subprocess.ts";

const script = new URL("./main.ts", import.meta.url);
const launch = (...args) =>
  start(script, args, { allow: ["--allow-net=127.0.0.1"] });

/** A route is a page's HTML or a request listener. Anything else is a 404. */
async function serve(routes) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    const route = routes[request.url];
    if (typeof route === "function") return route(response);
    reply(route === undefined ? 404 : 200, HTML, route)(response);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  return {
    url,
    requests,
    async check(...args) {
      const result = await launch("--rate=1000", ...args, url).ended;
      return { ...result, out: result.out.replaceAll(url, "") };
    },
    [Symbol.dispose]() {
      server.close();
      server.closeAllConnections();
    },
  };
}

const HTML = { "content-type": "text/html" };
const reply = (status, headers, body) => (response) =>
  response.writeHead(status, headers).end(body);
const redirect = (location) => reply(302, { location });
const links = (...urls) => urls.map((url) => `<a href="${url}"></a>`).join("");

/** The report as `{ link: reason }`. */
const faults = (out) =>
  Object.fromEntries(
    out.split("\n\n").slice(0, -1).map((entry) => entry.split("\n  ", 2)),
  );

test("with no argument it checks a site of its own, and exits 0", async () => {
  const { status, out, err } = await launch().ended;
  assert.equal(status, 0);
  assert.deepEqual(faults(out.replace(/http:\/\/[\d.:]+/g, "")), {
    "/quinces": "404 Not Found",
    "/ripening": "no answer in 1 s",
  });
  assert.match(err, /Closed the demo site\n$/);
});

test("Ctrl-C closes the demo site, reports what is known and exits 130", async () => {
  const program = launch("--timeout=600");
  await program.printed("[5/6]", "err");
  program.signal("SIGINT");
  const { status, out, err } = await program.ended;
  assert.equal(status, 130);
  assert.match(out, /quinces\n {2}404[^]*Stopped early, with 1 URL unchecked/);
  assert.match(err, /Closed the demo site\n$/);
});

test("a sound site exits 0, shows progress, and each URL is asked for once", async () => {
  using site = await serve({
    "/": links("/a", "a", "./a#", "mailto:a@b", "javascript:go()", "data:,"),
    "/a": links("/", "/a"),
  });
  const { status, out, err } = await site.check();
  assert.equal(status, 0);
  assert.equal(
    out,
    "Checked 2 URLs from 2 pages, skipped 3: 0 broken links.\n",
  );
  assert.match(err, /\[2\/2\] ok +http:.*\/a\n$/);
  assert.deepEqual(site.requests, ["/", "/a"]);
  assert.equal((await site.check("--quiet")).err, "");
});

test("a broken link exits 1, and is listed with the pages that it is on", async () => {
  using site = await serve({ "/": links("/a", "/gone"), "/a": links("gone") });
  const { status, out } = await site.check();
  assert.equal(status, 1);
  assert.match(out, /^\/gone\n {2}404 Not Found\n {2}on \/\n {2}on \/a\n\n/);
});

test("a site that cannot be reached is a broken link", async () => {
  using site = await serve({ "/": (response) => response.destroy() });
  const { status, out } = await site.check("--retries=0");
  assert.deepEqual([status, Object.keys(faults(out))], [1, ["/"]]);
});

test("sources of every kind are checked, against the page's base", async () => {
  using site = await serve({
    "/": `<script src="app.js"></script><base href="/b/"><base href="/c/">
      <link rel="stylesheet" href="app.css"><link rel="preconnect" href="hint">
      <meta http-equiv="Refresh" content="5; URL='next'">
      <img src=" a.png " srcset="b,1.png 1x,c.png, d.png 2x">
      <video poster="e.png"><source src="f.mp4"></video>
      <noscript><iframe src="g?x=1&amp;y=2"></iframe></noscript>
      <svg><use xlink:href="h.svg"/></svg><!-- <a href="comment"> -->`,
  });
  assert.deepEqual(
    Object.keys(faults((await site.check()).out)),
    "a.png app.css app.js b,1.png c.png d.png e.png f.mp4 g?x=1&y=2 h.svg next"
      .split(" ").map((name) => `/b/${name}`),
  );
});

test("redirects are followed, and one that leads nowhere is reported", async () => {
  const endless = Array.from({ length: 99 }, (_, n) => n)
    .map((n) => [`/n${n}`, redirect(`/n${n + 1}`)]);
  using site = await serve({
    "/": links("/old", "/dead", "/loop", "/bad", "/n0"),
    "/old": redirect("/new/"),
    "/new/": links("sibling"),
    "/new/sibling": "",
    "/dead": redirect("/gone"),
    "/loop": redirect("/loop"),
    "/bad": redirect("http://["),
    ...Object.fromEntries(endless),
  });
  assert.deepEqual(faults((await site.check()).out), {
    "/bad": "redirects to an invalid URL",
    "/dead": "404 Not Found, after a redirect to /gone",
    "/loop": "too many redirects",
    "/n0": "too many redirects",
  });
  assert.ok(!site.requests.includes("/n21"));
});

test("a fragment must name an anchor, through redirects too", async () => {
  const sound = ["id", "name", "é", "100%", "top", "/route", "id:~:text=a"];
  using site = await serve({
    "/": links(...sound.map((name) => `/a#${name}`)) +
      links("#self", "/a#ID", "/old#id", "/old#lost", "/pin#x", "/pdf#page=2"),
    "/a": `<p id="id"><a name="name"></a><p id="é"><p id="100%">`,
    "/old": redirect("/a"),
    "/pin": redirect("/a#id"),
    "/pdf": reply(200, { "content-type": "application/pdf" }),
  });
  assert.deepEqual(faults((await site.check()).out), {
    "/#self": "no anchor #self",
    "/a#ID": "no anchor #ID",
    "/old#lost": "no anchor #lost, after a redirect to /a",
  });
});

test("XHTML, a legacy query and a redirect that ends in # are taken as a browser takes them", async () => {
  const xhtml = (body) =>
    reply(
      200,
      { "content-type": "application/xhtml+xml" },
      `<html xmlns="http://www.w3.org/1999/xhtml">${body}</html>`,
    );
  using site = await serve({
    "/": Buffer.from(links("/clear#lost", "/x#id", "/torn", "/q?é"), "latin1"),
    "/clear": redirect("/x#"),
    "/x": xhtml('<script/><p id="id"/>'),
    "/torn": xhtml("<p>"),
    "/q?%E9": "",
  });
  const found = faults((await site.check()).out);
  assert.deepEqual(Object.keys(found), ["/torn"]);
  assert.match(found["/torn"], /^not well-formed XHTML, at 1:\d+/);
});

test("pages are decoded by byte-order mark, header, meta or content", async () => {
  const latin = Buffer.from(links("/é"), "latin1");
  const cyrillic = (head) => Buffer.from(head + links("/\xe6"), "latin1");
  const declared = { "content-type": 'text/html; charset="windows-1251"' };
  using site = await serve({
    "/": links("/bom", "/header", "/meta", "/latin", "/utf8"),
    "/bom": reply(
      200,
      declared,
      Buffer.from(`\ufeff${links("/é")}`, "utf16le"),
    ),
    "/header": reply(200, declared, cyrillic("<meta charset=utf-8>")),
    "/meta": reply(200, HTML, cyrillic("<meta charset=windows-1251>")),
    "/latin": reply(200, { "content-type": "text/html;charset=odd" }, latin),
    "/utf8": links("/é"),
  });
  const { out } = await site.check();
  assert.deepEqual(out.match(/\/\S+/g), [
    ...[encodeURI("/é"), "/bom", "/latin", "/utf8"],
    ...[encodeURI("/ж"), "/header", "/meta"],
  ]);
});

test("a body that is not HTML is dropped, and a stalled request is aborted", async () => {
  const closed = [];
  const stall = (type) => (response) => {
    closed.push(once(response, "close"));
    response.writeHead(200, { "content-type": type }).write("part");
  };
  using site = await serve({
    "/": links("/video", "/stalled", "/last"),
    "/video": stall("video/mp4"),
    "/stalled": stall("text/html"),
    // It answers only if the checker has hung up on both while still running.
    "/last": (response) => Promise.all(closed).then(() => response.end()),
  });
  const { out } = await site.check("--workers=1", "--timeout=2", "--retries=0");
  assert.deepEqual(faults(out), { "/stalled": "no answer in 2 s" });
});

test("a page of no reasonable size is given up", async () => {
  using site = await serve({ "/": " ".repeat(21 * 2 ** 20) });
  const { out } = await site.check();
  assert.deepEqual(faults(out), { "/": "page is over 20 MB" });
});

test("other sites are checked and not crawled, or skipped altogether", async () => {
  using other = await serve({ "/": links("/deeper") });
  using site = await serve({
    "/": links(`${other.url}/#any`, `${other.url}/gone`, "/out"),
    "/out": redirect(`${other.url}/`),
  });
  assert.equal((await site.check("--skip-external")).status, 0);
  assert.deepEqual(other.requests, []);
  const { out } = await site.check();
  assert.deepEqual(Object.keys(faults(out)), [`${other.url}/gone`]);
  assert.deepEqual(other.requests.sort(), ["/", "/gone"]);
});

test("the site is where the first URL redirects to", async () => {
  using moved = await serve({ "/": links("/a"), "/a": links("/gone") });
  using site = await serve({ "/": redirect(moved.url) });
  const { out } = await site.check("--skip-external");
  assert.deepEqual(Object.keys(faults(out)), [`${moved.url}/gone`]);
});

test("passing failures are retried, no sooner than Retry-After, and a 404 is not", async () => {
  const times = [];
  using site = await serve({
    "/": links("/busy", "/down", "/gone"),
    "/busy": (response) =>
      reply(times.push(Date.now()) > 1 ? 200 : 429, { "retry-after": "1" })(
        response,
      ),
    "/down": reply(503),
  });
  assert.deepEqual(faults((await site.check("--retries=2")).out), {
    "/down": "503 Service Unavailable",
    "/gone": "404 Not Found",
  });
  assert.equal(
    site.requests.sort().join(""),
    "//busy/busy/down/down/down/gone",
  );
  assert.ok(times[1] - times[0] >= 990);
});

test("workers run side by side", async () => {
  const held = [];
  const hold = (response) =>
    held.push(response) === 3 && held.forEach((each) => each.end());
  using site = await serve({
    "/": links("/a", "/b", "/c"),
    ...{ "/a": hold, "/b": hold, "/c": hold },
  });
  assert.equal((await site.check("--workers=3", "--retries=0")).status, 0);
});

test("the rate limit holds the next request back", async () => {
  using site = await serve({ "/": links("/a", "/b"), "/a": "", "/b": "" });
  const began = Date.now();
  assert.equal((await site.check("--rate=1")).status, 0);
  assert.ok(Date.now() - began >= 2000);
});

test("--max-pages ends a crawl, and the report says so", async () => {
  using site = await serve({ "/": links("/a"), "/a": links("/b") });
  const { out } = await site.check("--max-pages=1");
  assert.match(out, /Links on 1 page were not followed/);
  assert.deepEqual(site.requests, ["/", "/a"]);
});

test("control characters from a page never reach the terminal", async () => {
  using site = await serve({
    "/": links("http://[\x1b[2J\n\u009b\u202e", "#%1B[2J%0D%07", "/\x1b[2J"),
  });
  const { out, err } = await site.check();
  assert.equal(Object.keys(faults(out)).length, 3);
  assert.doesNotMatch(out + err, /(?!\n)[\p{Cc}\p{Bidi_Control}]/u);
});

test("--help prints the usage, and exits 0", async () => {
  const { status, out } = await launch("--help").ended;
  assert.equal(status, 0);
  assert.match(out, /^Usage: link-check/);
});

for (
  const [args, message] of [
    [["--nope"], /Unknown option '--nope'\n/],
    [["--workers=0"], /--workers must be a whole number .* received "0"/],
    [["--timeout=5s"], /--timeout must be a number above 0, received "5s"/],
    [["127.0.0.1:80"], /begins with http:\/\/ .* received "127.0.0.1:80"/],
    [["a", "b"], /Give one URL/],
  ]
) {
  test(`${args.join(" ")} is explained, and exits 2`, async () => {
    const { status, out, err } = await launch(...args).ended;
    assert.deepEqual([status, out], [2, ""]);
    assert.match(err, message);
  });
}
