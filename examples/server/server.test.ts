import assert from "node:assert/strict";
import { once } from "node:events";
import { Agent, get } from "node:http";
import { connect } from "node:net";
import process from "node:process";
import { describe, it } from "node:test";
import {
  all,
  createQueue,
  ensure,
  global,
  provide,
  run,
  scoped,
  spawn,
  suspend,
  until,
  withResolvers,
} from "@espalier/core";
import { useChild } from "./load/child.ts";
import { Log } from "./log.ts";
import { relay } from "./relay.ts";
import { CurrentRequest } from "./request.ts";
import { routes } from "./routes.ts";
import { useServer } from "./server.ts";
import { Store, useStore } from "./store.ts";

const LONG = 600_000;

function ask(origin, path, agent = false) {
  let request;
  const reply = new Promise((resolve, reject) => {
    request = get(origin, { path, agent }, async (response) => {
      let text = "";
      for await (const chunk of response) text += chunk;
      resolve({ status: response.statusCode, body: JSON.parse(text) });
    }).on("error", reject);
  });
  return Object.assign(until(reply), { request, reply });
}

/** Over a bare socket, since an HTTP client may tidy the target. */
async function exchange(origin, method, target) {
  const socket = connect(Number(new URL(origin).port), "127.0.0.1");
  socket.write(
    `${method} ${target} HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n\r\n`,
  );
  let received = "";
  for await (const chunk of socket) received += chunk;
  const [head, text] = received.split("\r\n\r\n");
  const [first, ...lines] = head.split("\r\n");
  const headers = Object.fromEntries(lines.map((line) => {
    const [name, value] = line.split(": ");
    return [name.toLowerCase(), value];
  }));
  return { status: Number(first.split(" ")[1]), headers, text };
}

/** Starts the service as a task that a test can halt. What it logs goes to `log`. */
function* start(handler, options = {}) {
  const log = createQueue();
  const listening = withResolvers();
  const task = yield* spawn(() =>
    provide(
      function* () {
        const settings = { port: 0, deadline: LONG, drain: LONG, ...options };
        listening.resolve(yield* useServer(handler, settings));
        yield* suspend();
      },
      Store.from(useStore),
      Log.of({ info: log.add, error: log.add }),
    )
  );
  const origin = yield* listening.operation;
  function* logged() {
    return (yield* log.next()).value;
  }
  return { task, origin, log, logged };
}

/** The real routes, but `/held` first waits for `release`, and logs how it gets on. */
function holding(release = suspend()) {
  return function* () {
    const { url } = yield* CurrentRequest.expect();
    if (url.pathname !== "/held") return yield* routes();
    const log = yield* Log.expect();
    yield* ensure(() => log.info("handler closed"));
    log.info("handler started");
    yield* release;
    yield* (yield* Store.expect()).query(0);
    const { id } = yield* CurrentRequest.expect();
    return { status: 200, body: { id } };
  };
}

const scenario = (title, body) => it(title, async () => void await run(body));

describe("the server", () => {
  scenario("answers its routes, and refuses bad requests", function* () {
    const { origin } = yield* start(routes);
    assert.deepEqual(yield* ask(origin, "/"), { status: 200, body: { id: 1 } });
    const { body } = yield* ask(origin, "/work?ms=1");
    assert.ok(body.queries === 1 && body.spare > 0 && body.spare <= LONG);
    const statuses = [];
    for (const path of ["/nowhere", "/work?ms=soon", "//"]) {
      statuses.push((yield* ask(origin, path)).status);
    }
    assert.deepEqual(statuses, [404, 400, 400]);
  });

  for (const through of ["directly", "through a relay"]) {
    scenario(
      `treats methods and targets as HTTP says, ${through}`,
      function* () {
        let { origin } = yield* start(routes);
        if (through !== "directly") {
          ({ origin } = yield* start(relay(Number(new URL(origin).port))));
        }
        const send = (method, path) => until(exchange(origin, method, path));
        const [got, head] = [yield* send("GET", "/"), yield* send("HEAD", "/")];
        assert.deepEqual([head.status, head.text], [200, ""]);
        assert.equal(head.headers["content-type"], "application/json");
        if (through === "directly") {
          assert.equal(head.headers["content-length"], `${got.text.length}`);
        }
        for (
          const [method, path, status, allow] of [
            ["HEAD", "/nowhere", 404],
            ["POST", "/nowhere", 404],
            ["POST", "/", 405, "GET, HEAD"],
            ["DELETE", "/work?ms=1", 405, "GET, HEAD"],
            ["GET", "//nothing", 404],
            ["GET", "//nothing/work", 404],
            ["GET", "/\\nothing", 404],
            ["GET", "http://localhost/work?ms=1", 200],
            // Bun's own parser refuses this target.
            ["OPTIONS", "*", "Bun" in globalThis ? 400 : 204],
            ["GET", "*", 400],
          ]
        ) {
          const reply = yield* send(method, path);
          assert.deepEqual(
            [method, path, reply.status, reply.headers.allow],
            [method, path, status, allow],
          );
        }
      },
    );
  }

  scenario(
    "gives a crash a 500, and spares the others, each with its own context",
    function* () {
      const release = withResolvers();
      const { origin, logged } = yield* start(holding(release.operation));
      const held = [];
      for (let i = 0; i < 2; i++) {
        held.push(ask(origin, "/held"));
        yield* logged();
      }
      assert.deepEqual(yield* ask(origin, "/crash"), {
        status: 500,
        body: { error: "Internal error" },
      });
      const error = yield* logged();
      assert.equal(error.message, "Request 3 failed");
      assert.match(error.cause.message, /crashed/);
      release.resolve();
      assert.deepEqual((yield* all(held)).map(({ body }) => body.id), [1, 2]);
    },
  );

  scenario("gives a 500 for a reply that cannot be sent", function* () {
    const replies = [{ status: 200, body: { count: 1n } }, {
      status: 7,
      body: {},
    }];
    const { origin } = yield* start(function* () {
      return replies.shift();
    });
    assert.equal((yield* ask(origin, "/")).status, 500);
    assert.equal((yield* ask(origin, "/")).status, 500);
  });

  scenario("halts a handler at its deadline, with a 504", function* () {
    const { origin, logged } = yield* start(holding(), { deadline: 5 });
    assert.equal((yield* ask(origin, "/held")).status, 504);
    assert.deepEqual([yield* logged(), yield* logged()], [
      "handler started",
      "handler closed",
    ]);
  });

  scenario("halts a handler whose client disconnects", function* () {
    const { origin, logged } = yield* start(holding());
    const { request, reply } = ask(origin, "/held");
    yield* logged();
    request.destroy();
    yield* until(assert.rejects(reply));
    assert.equal(yield* logged(), "handler closed");
  });

  scenario(
    "drains requests in flight before the store closes, and takes no more",
    function* () {
      const release = withResolvers();
      const { task, origin, logged } = yield* start(holding(release.operation));
      const agents = [1, 2].map(() => new Agent({ keepAlive: true }));
      yield* ensure(() => agents.forEach((agent) => agent.destroy()));
      yield* ask(origin, "/", agents[0]);
      const held = ask(origin, "/held", agents[1]);
      yield* logged();
      task.halt();
      assert.equal(yield* logged(), "Draining");
      yield* until(assert.rejects(ask(origin, "/").reply));
      release.resolve();
      assert.equal((yield* held).status, 200);
      assert.deepEqual([yield* logged(), yield* logged()], [
        "handler closed",
        "Store closed",
      ]);
    },
  );

  scenario(
    "halts what remains when the drain is out of time, with a 503",
    function* () {
      const { task, origin, logged } = yield* start(holding(), { drain: 5 });
      const held = ask(origin, "/held");
      yield* logged();
      task.halt();
      assert.equal((yield* held).status, 503);
      const [, late, ...rest] = yield* all([1, 2, 3, 4].map(logged));
      assert.match(late, /Out of time/);
      assert.deepEqual(rest, ["handler closed", "Store closed"]);
    },
  );

  scenario("fails at the call if its port is taken", function* () {
    const { origin } = yield* start(routes);
    const port = Number(new URL(origin).port);
    const second = global.run(() => scoped(() => start(routes, { port })));
    yield* until(assert.rejects(second, { code: "EADDRINUSE" }));
  });
});

describe("the programs", () => {
  const script = (name) => new URL(name, import.meta.url);

  scenario(
    "on SIGTERM, finish a request in flight, close the store and exit with 143",
    function* () {
      const child = yield* useChild(script("main.ts"), [
        "--port",
        "0",
        "--drain",
        `${LONG}`,
      ]);
      const { port } = new URL((yield* child.readLine()).split(" ").at(-1));
      const socket = connect(Number(port), "127.0.0.1").setEncoding("utf8");
      yield* ensure(() => void socket.destroy());
      let received = "";
      socket.on("data", (text) => received += text);
      const closed = once(socket, "close");
      // The second request is read with the first, so one answer shows that it is in flight.
      const head = (path) => `GET ${path} HTTP/1.1\r\nhost: localhost\r\n\r\n`;
      socket.write(head("/") + head("/work?ms=300"));
      yield* until(once(socket, "data"));

      process.kill(child.process.pid, "SIGTERM");
      assert.equal(yield* child.readLine(), "Draining");
      yield* until(closed);
      assert.match(received, /"queries":1/);
      assert.equal(yield* child.readLine(), "Store closed");
      assert.equal(yield* until(child.exited), 143);
    },
  );

  scenario(
    "under load, stop every abandoned handler and leave no task",
    function* () {
      const child = yield* useChild(script("load.ts"), [
        "--requests",
        "200",
        "--connections",
        "4",
      ]);
      const lines = [];
      for (let row = 0; row < 8; row++) lines.push(yield* child.readLine());
      assert.match(
        lines.join("\n"),
        /handlers stopped +20 +20\n[^]*tasks left +0$/,
      );
      assert.equal(yield* until(child.exited), 0);
    },
  );
});
