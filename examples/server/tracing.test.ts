import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { describe, it } from "node:test";
import { ensure, provide, run, until } from "@espalier/core";
import { useChild } from "./load/child.ts";
import { Log } from "./log.ts";
import { relay } from "./relay.ts";
import { CurrentRequest } from "./request.ts";

const TRACE = "5b8aa5a2d2c872e8321cf37308d69df2";
const CALLER = "051581bf3cb55c13";
const traceparent = `00-${TRACE}-${CALLER}-01`;

const scenario = (title, body) => it(title, async () => void await run(body));

function* useService(...args) {
  const child = yield* useChild(new URL("main.ts", import.meta.url), [
    ...["--port", "0", "--deadline", "600000"],
    ...args,
  ]);
  const { origin, port } = new URL((yield* child.readLine()).split(" ").at(-1));
  return {
    origin,
    port,
    *get(path, headers) {
      const response = yield* until(fetch(origin + path, { headers }));
      return { status: response.status, ...yield* until(response.json()) };
    },
    *nextSpan() {
      return JSON.parse(yield* child.readLine());
    },
  };
}

/** Reads the spans of one request, outermost first, and checks that they form a chain. */
function* chainOf(front, back) {
  const client = yield* front.nextSpan();
  const spans = [yield* front.nextSpan(), client, yield* back.nextSpan()];
  assert.deepEqual(
    spans.map(({ kind, trace, parent }) => [kind, trace, parent]),
    [
      ["SERVER", client.trace, spans[0].parent],
      ["CLIENT", client.trace, spans[0].span],
      ["SERVER", client.trace, client.span],
    ],
  );
  return spans;
}

/** A stand-in for the upstream service, which gives its port. */
function* useUpstream(listener) {
  const http = createServer(listener).listen(0, "127.0.0.1");
  yield* ensure(() => {
    http.close();
    http.closeAllConnections();
  });
  yield* until(once(http, "listening"));
  return { http, port: http.address().port };
}

describe("two processes", () => {
  scenario("share one trace for each request", function* () {
    const back = yield* useService("--trace", "1");
    const front = yield* useService("--trace", "1", "--upstream", back.port);

    assert.equal((yield* front.get("/work?ms=1", { traceparent })).queries, 1);
    const continued = yield* chainOf(front, back);
    assert.deepEqual([continued[0].trace, continued[0].parent], [
      TRACE,
      CALLER,
    ]);
    assert.ok(continued.every(({ status }) => status === "UNSET"));

    const malformed = { traceparent: `${traceparent}0` };
    assert.equal((yield* front.get("/", malformed)).status, 200);
    const [fresh] = yield* chainOf(front, back);
    assert.notEqual(fresh.trace, TRACE);
    assert.equal(fresh.parent, undefined);

    assert.equal((yield* front.get("/crash")).status, 500);
    const crashed = yield* chainOf(front, back);
    assert.ok(crashed.every(({ status }) => status === "ERROR"));
    assert.match(crashed[2].message, /crashed/);
  });

  scenario(
    "both mark a request that the client left as cancelled",
    function* () {
      const back = yield* useService("--trace", "1");
      // The test stands between them, to learn when the second has the request.
      const { http, port } = yield* useUpstream();
      const front = yield* useService("--trace", "1", "--upstream", `${port}`);
      const client = new AbortController();
      const left = assert.rejects(
        fetch(`${front.origin}/work?ms=600000`, { signal: client.signal }),
      );
      const [request, response] = yield* until(once(http, "request"));
      const socket = connect(Number(back.port), "127.0.0.1");
      yield* ensure(() => void socket.destroy());
      response.on("close", () => socket.destroy());
      const head = (path) =>
        `GET ${path} HTTP/1.1\r\nhost: localhost\r\ntraceparent: ${request.headers.traceparent}\r\n\r\n`;
      // The second request is read with the first, so one answer shows that it is in flight.
      socket.write(head("/") + head(request.url));
      yield* until(once(socket, "data"));
      yield* back.nextSpan();

      client.abort();
      yield* until(left);
      for (const { status, attributes } of yield* chainOf(front, back)) {
        assert.deepEqual([status, attributes["espalier.cancelled"]], [
          "UNSET",
          true,
        ]);
      }
    },
  );
});

describe("the relay", () => {
  scenario("gives a 502 and logs it when the upstream hangs up", function* () {
    const { port } = yield* useUpstream((request) => request.socket.destroy());
    const errors = [];
    const reply = yield* provide(
      relay(port),
      CurrentRequest.of({ method: "GET", url: new URL("http://localhost/") }),
      Log.of({ error: (error) => errors.push(error) }),
    );
    assert.deepEqual([reply.status, errors.length], [502, 1]);
  });
});
