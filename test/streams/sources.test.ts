import assert from "node:assert/strict";
import { once } from "node:events";
import { createReadStream } from "node:fs";
import { createServer, get } from "node:http";
import { connect } from "node:net";
import { Duplex, Readable } from "node:stream";
import { after, before, test } from "node:test";
import { causes, each, race, run, stream, until } from "@espalier/core";
import { CONFIRMED_LIMIT } from "../../lib/streams/leaving.ts";
import { failure, gate, pass, turn } from "../support.ts";
import { collect, printing } from "./support.ts";
import { nodeSource, testSources } from "./table.ts";

const boom = new Error("boom");

// Two of these sources never say that they have closed, and would each take the full 30 s.
const { setTimeout: setRealTimeout } = globalThis;
before(() => {
  globalThis.setTimeout = (callback, delay, ...args) =>
    setRealTimeout(callback, delay === CONFIRMED_LIMIT ? 2000 : delay, ...args);
});
after(() => globalThis.setTimeout = setRealTimeout);

function webSource() {
  let controller, open = true;
  const source = new ReadableStream({
    start: (given) => void (controller = given),
    cancel: () => void (open = false),
  });
  const end = () => (open = false, controller.close());
  return {
    source,
    push: (item) => controller.enqueue(item),
    end,
    destroy: end,
    fail: (error) => (open = false, controller.error(error)),
    isOpen: () => open || source.locked,
  };
}

testSources({
  Readable: nodeSource(Readable),
  "autoDestroy: false": nodeSource(Readable, { autoDestroy: false }),
  "emitClose: false": nodeSource(Readable, { emitClose: false }),
  Duplex: nodeSource(Duplex, { write() {} }),
  "a destroy that never answers"() {
    const destroy = (error, done) => void (error && done(error));
    const made = nodeSource(Readable, { destroy, autoDestroy: false })();
    return { ...made, destroy: made.end };
  },
  web: webSource,
  "a tee's branch"() {
    const made = webSource(), [source] = made.source.tee();
    return { ...made, source, wraps: true, isOpen: () => source.locked };
  },
});

function* first(source) {
  for (const item of yield* each(source)) return item;
}

test("a file that cannot be opened throws at the first read, or else fails the scope", async () => {
  for (const reads of [true, false]) {
    const file = createReadStream(new URL("./no-such-file", import.meta.url));
    const closed = new Promise((resolve) => file.on("close", resolve));
    const error = await failure(run(function* () {
      const chunks = yield* stream(file);
      yield* until(closed);
      if (reads) yield* chunks.next();
    }));
    assert.deepEqual(causes(error).map(({ code }) => code), ["ENOENT"]);
  }
});

test("a Node stream that is stuck reading ahead does not hang a break", async () => {
  async function* rows() {
    yield 1;
    await new Promise(() => {});
  }
  assert.equal(await run(() => first(stream(Readable.from(rows())))), 1);
});

test("a generator's error fails the scope if it came for a halted read, and is printed if it came too late", async () => {
  using printed = printing();
  async function* rows(opened) {
    yield await opened.then(() => Promise.reject(boom));
  }
  const unread = run(function* () {
    const subscription = yield* stream(rows(turn()));
    yield* race([subscription.next(), pass()]);
    yield* until(turn().then(turn));
  });
  assert.equal(await failure(unread), boom);
  assert.equal(
    await failure(run(() => collect(stream(rows(turn())))).halt()),
    boom,
  );
  const late = gate();
  await run(() => collect(stream(rows(late.opened)))).halt();
  late.open();
  assert.equal(await printed.first, boom);
});

test("an iterator that ends its read by rejecting it does not fail a halt", async () => {
  let reject;
  const iterator = {
    [Symbol.asyncIterator]: () => iterator,
    next: () => new Promise((_, given) => reject = given),
    return: () => (reject(new Error("cancelled")), turn()),
  };
  await run(() => collect(stream(iterator))).halt();
});

async function serve(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    port: server.address().port,
    [Symbol.dispose]: () => (server.close(), server.closeAllConnections()),
  };
}

const leavings = {
  "before any read": (body) => body,
  "between reads": first,
  *"during a read"(body) {
    const chunks = yield* body;
    yield* chunks.next();
    yield* race([chunks.next(), until(turn())]);
  },
};
for (const [when, leave] of Object.entries(leavings)) {
  test(`a server that leaves a request's body ${when} can still answer`, async () => {
    using server = await serve(async (request, response) => {
      await run(() => leave(stream(request)));
      response.writeHead(request.socket ? 408 : 500).end();
    });
    const socket = connect(server.port, "127.0.0.1");
    socket.write(
      "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 99\r\n\r\nhalf",
    );
    const [reply] = await Promise.race([
      once(socket, "data"),
      once(socket, "close"),
    ]);
    socket.destroy();
    assert.match(String(reply), /^HTTP\/1.1 408/);
  });

  test(`a client that leaves a response's body ${when} hangs up`, async () => {
    const hungUp = gate();
    using server = await serve((_, response) => {
      response.on("close", hungUp.open).write("half");
    });
    const [response] = await once(
      get(`http://127.0.0.1:${server.port}`),
      "response",
    );
    await run(() => leave(stream(response)));
    await hungUp.opened;
  });
}
